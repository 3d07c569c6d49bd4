import { writableRef } from '../ledger/advance.js';
import type { Ledger } from '../ledger/ledger.js';
import { readPurges } from '../ledger/purges.js';
import type { Choices } from '../records/kind/combination.js';
import { DROPPED } from './dropped.js';
import { Exchange } from './exchange.js';
import { recordOutcome } from './last-sync.js';
import { purgeClone } from './purge/clone.js';
import { findRemote } from './remote.js';
import type { SyncReport } from './report.js';
import { asOnlySyncer, untilWon } from './transfer.js';
import { type AskToShare, noteUnshared } from './unshared.js';

interface SyncOptions {
  /** Whether a person is at a terminal, and may be asked for a password. */
  interactive?: boolean;
  choices?: Choices;
  /** Without it, sessions that were imported before the ledger had a remote are held back. */
  askToShare?: AskToShare;
  /** Decides about the records that a force push took from the remote, once it has been followed. */
  settleDropped?: () => Promise<Pick<SyncReport, 'restored' | 'restored_from' | 'forgotten'>>;
}

/**
 * Fetches, combines and pushes. With nothing to do it costs one `git ls-remote`, so it may be polled.
 * It throws when the remote cannot be used; what only stands in the way of some files is in `obstacles`.
 */
export async function sync(
  ledger: Ledger,
  { interactive, choices = new Map(), askToShare, settleDropped }: SyncOptions = {},
): Promise<SyncReport> {
  const remote = await findRemote(ledger, { interactive });
  if (!remote) {
    // A bare ledger learns of a purge when somebody pushes it.
    if ((await readPurges(await ledger.head())).length) await asOnlySyncer(ledger, () => purgeClone(ledger));
    return { remote: null, sent: 0, received: 0, notes: [], obstacles: [], unshared: null };
  }
  const exchange = new Exchange(ledger, remote, choices, askToShare);
  const exchangeAll = () =>
    recordOutcome(ledger, async () => {
      writableRef(ledger);
      await noteUnshared(ledger, remote);
      return untilWon(remote, () => exchange.attempt());
    });
  return asOnlySyncer(ledger, async () => {
    const report = await exchangeAll();
    if (!settleDropped) return report;
    const settled = await settleDropped();
    const last = await exchangeAll();
    const notes = [...report.notes.filter(({ path }) => path !== DROPPED), ...last.notes];
    return { ...last, ...settled, notes };
  });
}

/** Takes in the remote's commits as a sync would, and sends nothing. Undefined for a ledger that follows no remote. */
export async function receive(ledger: Ledger): Promise<SyncReport | undefined> {
  const remote = !ledger.repository.bare && (await findRemote(ledger));
  if (!remote) return undefined;
  const exchange = new Exchange(ledger, remote, new Map(), undefined);
  return asOnlySyncer(ledger, async () => {
    writableRef(ledger);
    await noteUnshared(ledger, remote);
    return untilWon(remote, () => exchange.attemptToReceive());
  });
}
