import fs from 'node:fs';
import type { Snapshot } from '../../../store/git/snapshot.js';
import { sameEntry } from '../../../store/git/trees.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { Transaction } from '../../../store/ledger/transaction.js';
import { idOfFolder, type Lease, leases } from '../../../store/records/runs/engine-files.js';
import { hasEnded } from '../../../store/records/runs/format.js';
import { journalFile } from '../../../store/records/runs/local.js';
import { readRunEvents, readRunState } from '../../../store/records/runs/read.js';
import { writeRun } from '../../../store/records/runs/write.js';
import { endedBy, type Ending, Progress } from '../runner/progress.js';
import type { Journal } from './journal.js';

/** Who else holds which runs, as one commit has it. */
export class OtherLeases {
  readonly #live: Lease[] = [];
  readonly #lapsed = new Map<string, Lease>();

  static async read(ledger: Ledger, tip: Snapshot, journal: Journal) {
    const others = new OtherLeases();
    const head = await ledger.head();
    for (const [name, lease] of await leases.readAll(tip)) {
      if (name === journal.name) continue;
      // Its journal has been taken over or lost, and it left no commit that the remote has yet to see.
      const isLeftBehind =
        lease.owner === journal.owner &&
        !fs.existsSync(journalFile(ledger, name)) &&
        sameEntry(await head.entry(leases.pathOf(name)), await tip.entry(leases.pathOf(name)));
      if (isLeftBehind || Date.parse(lease.expires_at) <= Date.now()) others.#lapsed.set(name, lease);
      else others.#live.push(lease);
    }
    return others;
  }

  get lapsedNames() {
    return [...this.#lapsed.keys()];
  }

  get nextExpiry() {
    return Math.min(...this.#live.map(({ expires_at }) => Date.parse(expires_at)));
  }

  holds = (folder: string) => this.#live.some(({ runs }) => runs.includes(folder));
  held = (folder: string) => [...this.#lapsed.values()].some(({ runs }) => runs.includes(folder));

  /** How many of a workflow's runs are with other engines, which will also take up its next ones. */
  runsOf(workflow: string) {
    const all = this.#live.flatMap(({ takes_work, runs }) => (takes_work ? runs : []));
    return all.filter((folder) => folder.startsWith(`runs/${workflow}/`)).length;
  }

  /** Removes a lapsed lease, and closes the runs that nobody has taken over. Returns all that it listed. */
  async closeLapsed(
    transaction: Transaction,
    name: string,
    isMine: (folder: string) => boolean,
  ): Promise<string[]> {
    const listed = this.#lapsed.get(name)?.runs ?? [];
    leases.remove(transaction, name);
    for (const folder of listed)
      if (!isMine(folder) && !this.holds(folder)) await closeStored(transaction, folder, interrupted(folder));
    return listed;
  }
}

function interrupted(folder: string) {
  const advice = `Continue it with \`daybook runs retry ${idOfFolder(folder)}\`.`;
  return endedBy('interrupted', `The engine that had this run went silent. ${advice}`);
}

/** Ends a run that only the ledger knows, if it is still open. */
export async function closeStored(transaction: Transaction, folder: string, ending: Ending) {
  const state = await readRunState(transaction.base, folder).catch(() => undefined);
  if (!state || hasEnded(state.status)) return;
  const progress = new Progress(state, (await readRunEvents(transaction.base, folder)).events);
  progress.end(ending);
  writeRun(transaction, transaction.redactor, {
    state: progress.state,
    events: progress.events,
    logs: new Map(),
  });
}
