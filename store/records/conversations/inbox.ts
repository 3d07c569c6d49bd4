// Messages that wait for a conversation. They stay in this clone, as they were typed, until an agent has had them.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { writeAtomically } from '../../base/files.js';
import { tryLock } from '../../base/lock.js';
import { namesIn, readState } from '../../base/state-files.js';
import type { Ledger } from '../../ledger/ledger.js';
import { fileNameOf } from '../../ledger/paths.js';

export interface Message {
  conversation: string;
  text: string;
  /** Each replaces the conversation's own. */
  options: { provider?: string; model?: string; tools?: string[]; workspace?: string; preset?: string };
  /** Set before an agent is given it, so that a crash never gives it twice. */
  begun?: boolean;
  /** Whether its sender waits for the reply. */
  is_awaited?: boolean;
}

export const conversationLock = (ledger: Ledger, id: string) =>
  ledger.localPath('agents', 'locks', fileNameOf(id).replaceAll('/', '_'));

export const saveMessage = (file: string, message: Message) =>
  writeAtomically(file, JSON.stringify(message), 0o600);

export function addMessage(ledger: Ledger, message: Message) {
  const file = ledger.localPath('agents', 'inbox', `${Date.now()}-${randomBytes(4).toString('hex')}.json`);
  saveMessage(file, message);
  return file;
}

/** Oldest first. */
export const waitingMessages = (ledger: Ledger, id?: string) =>
  namesIn(ledger.localPath('agents', 'inbox')).flatMap((name) => {
    const file = ledger.localPath('agents', 'inbox', name);
    const message = readState<Message>(file);
    return message && (id === undefined || message.conversation === id) ? [{ file, message }] : [];
  });

/** As this clone sees it. */
export function activityOf(ledger: Ledger, id: string) {
  const pending = waitingMessages(ledger, id).filter(({ message }) => !message.begun).length;
  const lock = conversationLock(ledger, id);
  const release = fs.existsSync(lock) ? tryLock(lock) : () => undefined;
  release?.();
  return { status: release ? (pending ? 'queued' : 'idle') : 'running', pending };
}
