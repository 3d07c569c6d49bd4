import { writableRef } from '../ledger/advance.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Choices } from './combination.js';
import { Exchange } from './exchange.js';
import { recordOutcome } from './last-sync.js';
import { findRemote } from './remote.js';
import type { SyncReport } from './report.js';
import { asOnlySyncer, untilWon } from './transfer.js';

interface SyncOptions {
  /** Whether a person is at a terminal, and may be asked for a password. */
  interactive?: boolean;
  choices?: Choices;
}

/**
 * Fetches, combines and pushes. With nothing to do it costs one `git ls-remote`, so it may be polled.
 * It throws when the remote cannot be used; what only stands in the way of some files is in `obstacles`.
 */
export async function sync(
  ledger: Ledger,
  { interactive, choices = new Map() }: SyncOptions = {},
): Promise<SyncReport> {
  const remote = await findRemote(ledger, { interactive });
  if (!remote) return { remote: null, sent: 0, received: 0, notes: [], obstacles: [] };
  const exchange = new Exchange(ledger, remote, choices);
  const work = () => {
    writableRef(ledger);
    return untilWon(remote, () => exchange.attempt());
  };
  return asOnlySyncer(ledger, () => recordOutcome(ledger, work));
}
