// Who may ask a provider now. The locks hold between all the processes of a clone.
import { setTimeout as sleep } from 'node:timers/promises';
import { tryLock } from '../../../store/base/lock.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { conversationLock } from '../../../store/records/conversations/inbox.js';
import { agentSettings } from '../../../store/records/conversations/settings.js';

const POLL_MS = 50;

export interface Waiter {
  signal: AbortSignal;
  /** While this gives true, no waiting turn begins. */
  isStopping?: () => boolean;
}

/** Within a process, those who wait for the same thing get it in the order that they came. */
const queues = new Map<string, symbol[]>();

async function holdingOneOf<T>(files: string[], { signal, isStopping }: Waiter, work: () => Promise<T>) {
  const key = files[0] ?? '';
  const own = Symbol();
  queues.set(key, [...(queues.get(key) ?? []), own]);
  let release: (() => void) | undefined;
  try {
    for (; ; await sleep(POLL_MS)) {
      signal.throwIfAborted();
      if (queues.get(key)?.[0] !== own || isStopping?.()) continue;
      for (const file of files) release ??= tryLock(file);
      if (release) break;
    }
  } finally {
    const others = queues.get(key)?.filter((waiter) => waiter !== own) ?? [];
    if (others.length) queues.set(key, others);
    else queues.delete(key);
  }
  return work().finally(release);
}

export const inConversation = <T>(ledger: Ledger, id: string, waiter: Waiter, work: () => Promise<T>) =>
  holdingOneOf([conversationLock(ledger, id)], waiter, work);

export async function inPool<T>(ledger: Ledger, waiter: Waiter, work: () => Promise<T>) {
  const { max_parallel: length } = await ledger.settings(agentSettings);
  return holdingOneOf(
    Array.from({ length }, (_, at) => ledger.localPath('agents', `place-${at}.lock`)),
    waiter,
    work,
  );
}
