import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { DaybookError } from '../../../store/base/errors.js';
import { tryLock } from '../../../store/base/lock.js';
import { git } from '../../../store/git/run.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { openLedger } from '../../../store/ledger/open.js';
import { readEngineReport, writeEngineReport } from '../../../store/records/runs/engine-report.js';
import { engineLock, privateClone } from '../../../store/records/runs/local.js';
import { OWN_PUSH } from '../../../store/records/runs/push-hook.js';
import { cloneLedger } from '../../../store/sync/clone.js';
import { purgeClone } from '../../../store/sync/purge/clone.js';
import { asOnlySyncer } from '../../../store/sync/transfer.js';
import { Engine, type EngineOptions } from './engine.js';

// `status` takes the lock for an instant, to see whether it is free.
const PATIENCE_MS = 500;

/** This clone's one engine, ready to run. `release` lets the next one start. */
export async function startEngine(ledger: Ledger, options: Omit<EngineOptions, 'onReport'>) {
  const deadline = performance.now() + PATIENCE_MS;
  const release = await waitForLock(ledger, () => performance.now() < deadline);
  if (release) return open(ledger, options, release);
  throw new DaybookError('engine-running', {
    message: `An engine is already running for ${ledger.dir} (process ${readEngineReport(ledger)?.pid ?? 'unknown'}).`,
    fix: 'It will do what is due. To start another, end that one first, or use another clone.',
    retryable: true,
  });
}

/**
 * The same for a push, which must not be missed by an engine that is just leaving: it waits its turn.
 * Undefined when an engine that follows the ledger, or one that is already waiting, will see the push.
 */
export async function startEngineAfterPush(ledger: Ledger, options: Omit<EngineOptions, 'onReport'>) {
  const leaveQueue = tryLock(`${engineLock(ledger)}.next`);
  if (!leaveQueue) return undefined;
  const isWorthWaiting = () => {
    const report = fs.existsSync(ledger.dir) && readEngineReport(ledger);
    return report !== false && !(report?.running && !report.once);
  };
  const release = await waitForLock(ledger, isWorthWaiting).finally(leaveQueue);
  return release && open(ledger, options, release);
}

async function waitForLock(ledger: Ledger, shouldWait: () => boolean) {
  for (; ; await sleep(50)) {
    const release = tryLock(engineLock(ledger));
    if (release || !shouldWait()) return release;
  }
}

async function open(ledger: Ledger, options: Omit<EngineOptions, 'onReport'>, release: () => void) {
  const onReport: EngineOptions['onReport'] = (report) =>
    writeEngineReport(ledger, { pid: process.pid, once: options.once, ...report });
  try {
    onReport({ refusals: [], left: [], troubles: [], cannot_record: null });
    const workplace = ledger.repository.bare ? await openPrivateClone(ledger) : ledger;
    return { engine: await Engine.open(workplace, { ...options, onReport }), release };
  } catch (error) {
    release();
    throw error;
  }
}

/** Steps need a work tree, and a bare ledger's branch moves under its engine as a remote's does. */
async function openPrivateClone(bare: Ledger) {
  // A purge that was just pushed leaves the old commits in the bare ledger itself.
  await asOnlySyncer(bare, () => purgeClone(bare));
  const dir = privateClone(bare);
  if (!fs.existsSync(dir)) {
    const draft = `${dir}.new`;
    fs.rmSync(draft, { recursive: true, force: true });
    await cloneLedger(bare.dir, draft);
    await git(draft, ['config', 'remote.origin.receivepack', `git -c ${OWN_PUSH}=true receive-pack`]);
    fs.renameSync(draft, dir);
  }
  // The bare ledger may have been moved since.
  await git(dir, ['remote', 'set-url', 'origin', bare.dir]);
  const clone = await openLedger(dir);
  bare.onClose(() => clone.close());
  return clone;
}
