import { codeOf, DaybookError } from '../errors.js';
import { commitsSince } from '../git/history.js';
import type { Snapshot } from '../git/snapshot.js';
import { advance, asOnlyWriter, writableRef } from '../ledger/advance.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Choices } from './combine.js';
import { diverge, type Divergence } from './divergence.js';
import { buildPartialReceipt, uncommittedObstacles } from './incoming.js';
import { recordOutcome } from './last-sync.js';
import { buildOutgoing, type Outgoing } from './outgoing.js';
import { type Receipt, readReceipts, writeReceipts } from './receipts.js';
import { findRemote, lastSeenTip, type Remote } from './remote.js';
import type { Obstacle, SyncReport } from './report.js';
import { asOnlySyncer, type Fetched, fetchTip, pushOnto, untilWon } from './transfer.js';

export interface SyncOptions {
  /** Whether a person is at a terminal, and may be asked for a password. */
  interactive?: boolean;
  choices?: Choices;
}

/**
 * Fetches, combines and pushes. With nothing to do it costs one `git ls-remote`, so it may be polled.
 * It throws when the remote cannot be used; what only stands in the way of some files is in `obstacles`.
 */
export async function sync(ledger: Ledger, { interactive, choices = new Map() }: SyncOptions = {}) {
  const remote = await findRemote(ledger, { interactive });
  const report: SyncReport = { remote: remote?.url ?? null, sent: 0, received: 0, notes: [], obstacles: [] };
  if (!remote) return report;
  writableRef(ledger);
  const session = new SyncSession(ledger, remote, choices, report);
  return asOnlySyncer(ledger, () => recordOutcome(ledger, () => untilWon(remote, () => session.attempt())));
}

/** What is left to do once the local branch has moved as far as it can. */
interface Delivery {
  tip: Snapshot;
  receipt: Receipt;
}

class SyncSession {
  constructor(
    private readonly ledger: Ledger,
    private remote: Remote,
    private readonly choices: Choices,
    private readonly report: SyncReport,
  ) {}

  /** Undefined when somebody else moved a branch first. */
  async attempt(): Promise<SyncReport | undefined> {
    const { ledger, report } = this;
    const fetched = await fetchTip(ledger, this.remote);
    this.remote = fetched.remote;
    const head = await ledger.head();
    if (fetched.hasBranch && head.commit === fetched.tip.commit) {
      writeReceipts(ledger, []);
      return { ...report, obstacles: [] };
    }
    const delivery = await this.#integrate(fetched.tip);
    if (!delivery) return undefined;
    if (fetched.hasBranch && delivery.tip.commit === fetched.tip.commit) return report;
    if (!(await this.#deliver(fetched, delivery))) return undefined;
    // With something in the way, the branch could not move before the remote had our records.
    if (report.obstacles.length) await this.#integrate(await lastSeenTip(ledger, this.remote));
    return report;
  }

  /** Moves the local branch as far towards `theirs` as it can go. */
  #integrate(theirs: Snapshot): Promise<Delivery | undefined> {
    const { ledger, remote, report } = this;
    return asOnlyWriter(ledger, async () => {
      const ours = await ledger.head();
      const divergence = await diverge(ledger, remote, ours, theirs);
      const outgoing = await buildOutgoing(ledger, remote.config, divergence, this.choices);
      const { tip, held } = outgoing;
      const uncommitted = await uncommittedObstacles(ledger, ours, tip, held);
      report.obstacles = [...outgoing.obstacles, ...uncommitted];

      const isClear = report.obstacles.length === 0;
      if (isClear && !(await this.#move(divergence, tip))) return undefined;
      if (
        !isClear &&
        tip.commit === theirs.commit &&
        !(await this.#receivePart(divergence, outgoing, uncommitted))
      ) {
        return undefined;
      }
      report.notes.push(...outgoing.notes);
      const agreed = [...held].map(async (unit): Promise<Receipt['held'][number]> => [
        unit,
        (await divergence.agreed(unit)) ?? null,
      ]);
      const local = idOf(isClear ? tip : ours);
      return { tip, receipt: { local, remote: idOf(tip), held: await Promise.all(agreed) } };
    });
  }

  async #receivePart(divergence: Divergence, { held }: Outgoing, obstacles: Obstacle[]) {
    const { ledger, remote } = this;
    const uncommitted = new Set(obstacles.map(({ path }) => path));
    const { ours, theirs } = divergence;
    const { copy, tip } = await buildPartialReceipt(ledger, remote.config, divergence, { held, uncommitted });
    if ((await tip.changesSince(ours)).length === 0) return true;
    writeReceipts(ledger, [{ local: idOf(copy), remote: idOf(theirs), held: [] }, divergence.receipt]);
    return this.#move(divergence, tip);
  }

  async #move({ ours, theirs, receipt }: Divergence, to: Snapshot) {
    if (to.commit === ours.commit) return true;
    try {
      if (!(await advance(this.ledger, ours, idOf(to)))) return false;
    } catch (error) {
      // Somebody saved a file just now. The next attempt goes round it.
      if (codeOf(error) === 'edit-in-the-way') return false;
      throw error;
    }
    this.report.received += await this.#count(theirs, [ours.commit, receipt?.remote]);
    return true;
  }

  async #deliver(fetched: Fetched, { tip, receipt }: Delivery) {
    const { ledger } = this;
    const earlier = readReceipts(ledger);
    writeReceipts(ledger, [receipt, ...earlier]);
    try {
      const won = await pushOnto(ledger, fetched, idOf(tip));
      writeReceipts(ledger, won ? [receipt] : earlier);
      if (won) this.report.sent += await this.#count(tip, fetched.hasBranch ? [fetched.tip.commit] : []);
      return won;
    } catch (error) {
      // After any other failure the remote may have taken the push.
      if (codeOf(error) === 'push-refused') writeReceipts(ledger, earlier);
      throw error;
    }
  }

  async #count({ commit }: Snapshot, known: (string | undefined)[]) {
    return commit ? (await commitsSince(this.ledger.dir, commit, known)).length : 0;
  }
}

function idOf({ commit }: Snapshot) {
  if (commit) return commit;
  throw new DaybookError('no-commits', {
    message: 'The ledger has no commit to sync.',
    fix: 'Commit its daybook.yaml with git, then try again.',
  });
}
