import { codeOf } from '../base/errors.js';
import { commitsSince, reaches } from '../git/history.js';
import { idOf, type Snapshot } from '../git/snapshot.js';
import { deleteAbandonedCommits } from '../git/unreachable.js';
import { advance, asOnlyWriter } from '../ledger/advance.js';
import { dropIndexes } from '../ledger/indexes.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Choices } from '../records/kind/combination.js';
import type { Note, Obstacle } from '../records/kind/notes.js';
import { diverge, type Divergence } from './divergence.js';
import { followPurges } from './follow-purges.js';
import { buildAround, uncommittedObstacles } from './incoming.js';
import { keepNotes, takeNotes } from './last-sync.js';
import { buildOutgoing, type Outgoing } from './outgoing.js';
import { type Receipt, readReceipts, writeReceipts } from './receipts.js';
import { lastSeenTip, type Remote } from './remote.js';
import type { SyncReport } from './report.js';
import { type Fetched, fetchTip, pushOnto } from './transfer.js';
import { type AskToShare, type HeldSessions, sessionsToHold } from './unshared.js';

/**
 * One sync, over however many attempts. With nothing in the way, the local branch moves first and is
 * then pushed, so the two hold the very same commits. Otherwise copies are pushed first, under a
 * receipt, and the branch then takes what it can.
 */
export class Exchange {
  #sent = 0;
  #moves = 0;
  #hidesText = false;
  #obstacles: Obstacle[] = [];
  readonly #incoming = new Set<string>();
  /** Those of a push that is yet to be made, and may be lost to a race. */
  #notesOfPush: Note[] = [];
  #unshared: HeldSessions | undefined;
  #hasAsked = false;

  constructor(
    private readonly ledger: Ledger,
    private remote: Remote,
    private readonly choices: Choices,
    private readonly askToShare: AskToShare | undefined,
  ) {}

  /** Undefined when somebody else moved a branch first. */
  async attempt(): Promise<SyncReport | undefined> {
    const { ledger } = this;
    const fetched = await fetchTip(ledger, this.remote);
    const isOnRemote = (commit: string | undefined) => fetched.hasBranch && commit === fetched.tip.commit;
    this.remote = fetched.remote;
    this.#obstacles = [];
    await followPurges(ledger, fetched);
    if (isOnRemote((await ledger.head()).commit)) {
      writeReceipts(ledger, []);
      return this.#report();
    }
    if (!this.#hasAsked)
      this.#unshared = await sessionsToHold(ledger, this.remote, fetched.tip, this.askToShare);
    this.#hasAsked = true;
    const movesBefore = this.#moves;
    const receipt = await this.#integrate(fetched.tip);
    if (!receipt) return undefined;
    if (!isOnRemote(receipt.remote)) {
      if (!(await this.#deliver(fetched, receipt))) return undefined;
      if (this.#obstacles.length) await this.#integrate(await lastSeenTip(ledger, this.remote));
    }
    // What has just been received may be the correction of the rule.
    const mayBeMended =
      this.#moves > movesBefore && this.#obstacles.some(({ reason }) => reason === 'broken-rule');
    return mayBeMended ? undefined : this.#report();
  }

  /**
   * The first half of an attempt, which leaves the clone as a push that failed would. It reports obstacles only if they
   * keep the remote's commits out, and leaves its notes for the next sync.
   */
  async attemptToReceive(): Promise<SyncReport | undefined> {
    const { ledger } = this;
    const fetched = await fetchTip(ledger, this.remote);
    this.remote = fetched.remote;
    await followPurges(ledger, fetched);
    const isBehind = async () => {
      const theirs = fetched.hasBranch && fetched.tip.commit;
      return !!theirs && !(await reaches(ledger.dir, (await ledger.head()).commit, theirs));
    };
    if (await isBehind()) {
      this.#unshared = await sessionsToHold(ledger, this.remote, fetched.tip, undefined);
      if (!(await this.#integrate(fetched.tip))) return undefined;
    }
    const isKeptOut = (await isBehind()) || this.#obstacles.some(({ reason }) => reason === 'uncommitted');
    const received = this.#moves ? this.#incoming.size : 0;
    return {
      remote: this.remote.url,
      sent: 0,
      received,
      notes: [],
      obstacles: isKeptOut ? this.#obstacles : [],
      unshared: null,
    };
  }

  #report(): SyncReport {
    const received = this.#moves ? this.#incoming.size : 0;
    const unshared = this.#unshared?.summary ?? null;
    return {
      remote: this.remote.url,
      sent: this.#sent,
      received,
      notes: takeNotes(this.ledger),
      // Sessions that a person has chosen to keep here leave nothing to settle.
      obstacles: this.#obstacles.filter(({ reason }) => reason !== 'unshared' || !unshared?.declined),
      unshared,
    };
  }

  /** Moves the local branch as far as it can go now, and returns the receipt of the push that must follow. */
  #integrate(theirs: Snapshot): Promise<Receipt | undefined> {
    const { ledger, remote } = this;
    return asOnlyWriter(ledger, async () => {
      const ours = await ledger.head();
      const divergence = await diverge(ledger, remote, ours, theirs);
      const outgoing = await buildOutgoing(ledger, remote.config, divergence, {
        choices: this.choices,
        unshared: this.#unshared,
      });
      const { tip, held } = outgoing;
      this.#obstacles = [...outgoing.obstacles, ...(await uncommittedObstacles(ledger, ours, tip, held))];
      for (const { id } of await this.#commits(theirs.commit, [ours.commit, divergence.receipt?.remote])) {
        this.#incoming.add(id);
      }

      this.#hidesText ||= outgoing.hidesText;
      const isClear = this.#obstacles.length === 0;
      const destination = isClear ? tip : await this.#wayAround(divergence, outgoing);
      if (!(await this.#move(ours, destination))) return undefined;
      const hasTakenEffect = isClear || tip.commit === theirs.commit;
      keepNotes(ledger, hasTakenEffect ? outgoing.notes : []);
      this.#notesOfPush = hasTakenEffect ? [] : outgoing.notes;
      const versions: Receipt['held'] = [];
      for (const unit of held) versions.push([unit, (await divergence.agreed(unit)) ?? null]);
      return { local: idOf(destination), remote: idOf(tip), held: versions };
    });
  }

  async #wayAround(divergence: Divergence, { tip, held }: Outgoing) {
    const { ledger, remote } = this;
    const { ours, theirs, receipt } = divergence;
    // Until the remote has our records, the commits that hold them must stay.
    if (tip.commit !== theirs.commit) return ours;
    const edited = this.#obstacles.filter(({ reason }) => reason === 'uncommitted').map(({ path }) => path);
    const around = await buildAround(ledger, remote.config, divergence, {
      held,
      uncommitted: new Set(edited),
    });
    if (!around) return ours;
    writeReceipts(ledger, [{ local: idOf(around.copy), remote: idOf(theirs), held: [] }, receipt]);
    return around.tip;
  }

  async #move(from: Snapshot, to: Snapshot) {
    if (to.commit === from.commit) return true;
    const moved = await advance(this.ledger, from, idOf(to)).catch((error) => {
      // Somebody saved a file just now. The next attempt goes round it.
      if (codeOf(error) === 'edit-in-the-way') return false;
      throw error;
    });
    if (!moved) return false;
    this.#moves++;
    if (this.#hidesText) {
      await dropIndexes(this.ledger);
      await deleteAbandonedCommits(this.ledger.repository, this.remote.config);
    }
    return true;
  }

  async #deliver(fetched: Fetched, receipt: Receipt) {
    const { ledger } = this;
    const earlier = readReceipts(ledger);
    writeReceipts(ledger, [receipt, ...earlier]);
    const won = await pushOnto(ledger, fetched, receipt.remote).catch((error) => {
      // Only a broken connection leaves it open whether the remote took the push.
      if (codeOf(error) !== 'remote-unreachable') writeReceipts(ledger, earlier);
      throw error;
    });
    writeReceipts(ledger, won ? [receipt] : earlier);
    if (!won) return false;
    keepNotes(ledger, this.#notesOfPush);
    this.#sent += (await this.#commits(receipt.remote, fetched.hasBranch ? [fetched.tip.commit] : [])).length;
    return true;
  }

  async #commits(tip: string | undefined, known: (string | undefined)[]) {
    return tip && !known.includes(tip) ? commitsSince(this.ledger.dir, tip, known) : [];
  }
}
