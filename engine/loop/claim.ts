import type { Transaction } from '../../store/ledger/transaction.js';
import { keptDefinition } from '../../store/runs/definitions.js';
import { cursors, idOfFolder, isSpent, type Order, orders } from '../../store/runs/engine-files.js';
import { runFolder, type RunState } from '../../store/runs/format.js';
import { findRunFolder, readRunState } from '../../store/runs/read.js';
import type { RunRecord } from '../../store/runs/write.js';
import { plural } from '../../store/text/format.js';
import { requireValid, type Workflow } from '../../store/workflows/workflow.js';
import { describeError } from '../runner/attempts.js';
import { pausedRun } from '../runner/from-ledger.js';
import { endedBy, type Ending } from '../runner/progress.js';
import type { Run } from '../runner/run.js';
import { askOnce } from '../triggers/history.js';
import type { Look, Scanner } from '../triggers/scanner.js';
import { nextTick, removeSpentTriggers, timersOf } from '../triggers/timers.js';
import { cancelledBy } from './dispatcher.js';
import { closeStored, OtherLeases } from './leases.js';
import type { Station } from './station.js';

/** What to claim: everything that is due, or only the run at rest that somebody is giving an order. */
export type Wanted = { scanner: Scanner; from: number; until: number } | { order: Order };

// Bounds the size of one commit. Further requests wait in the ledger for the next.
const MOST_WAITING = 1000;

/**
 * One try at the commit that makes work this process's own. Nothing in it starts before `begin`, and
 * whatever is new is in the journal first, so that a crash at any point loses no run and doubles none.
 */
export class Claim {
  /** When the passing of time alone will next give something to claim. */
  nextDue = Infinity;
  readonly #records = new Map<Run, RunRecord>();
  readonly #resumed = new Map<Run, Order[]>();
  /** The other runs that the commit is about. */
  readonly #tidied: string[] = [];
  #renewAt: number | undefined;

  constructor(
    private readonly station: Station,
    readonly transaction: Transaction,
  ) {}

  get isEmpty() {
    return this.#records.size + this.#resumed.size + this.#tidied.length === 0;
  }

  /** The runs that failed before they could start, and that the claim itself records. */
  get refused() {
    return [...this.#records].flatMap(([, { state }]) => (state.ended_at ? [state] : []));
  }

  get resumed() {
    return [...this.#resumed.keys()];
  }

  async build(wanted: Wanted) {
    const { transaction, station } = this;
    const others = await OtherLeases.read(station.ledger, transaction.base, station.journal);
    this.nextDue = others.nextExpiry;
    if ('order' in wanted) await this.#takeOrder(wanted.order, others);
    else {
      await this.#settleUnclaimed();
      await this.#takeOrders(others);
      const reaped = await others.reap(
        transaction,
        (folder) => station.journal.get(idOfFolder(folder)) !== undefined,
      );
      this.#tidied.push(...reaped);
      await this.#takeCauses(
        wanted.scanner,
        { ...wanted, tip: transaction.base, ask: askOnce(station.ledger) },
        others,
      );
    }
    if (this.isEmpty) return;

    const claimed = [...this.#records.keys(), ...this.#resumed.keys()];
    const held = station.journal.runs.filter((run) => !run.isAtRest || this.#resumed.has(run));
    const open = held.filter(
      (run) => this.#resumed.has(run) || station.recorder.mayBeInLedger(run) || others.held(run.folder),
    );
    this.#renewAt = await station.recorder.writeLease(transaction, open);
    const subject = claimed.length
      ? `Claim ${plural(claimed.length, 'run')}`
      : 'Close what was left unfinished';
    transaction.describe(subject, {
      runs: [...claimed.map(({ id }) => id), ...this.#tidied.map(idOfFolder)],
    });
    await station.journal.saved();
  }

  /** Call it once the commit has been accepted. */
  begin() {
    const { recorder, dispatcher, journal } = this.station;
    if (this.#renewAt !== undefined) recorder.noteCommitted(this.#records, this.#renewAt);
    for (const [run, given] of this.#resumed) {
      run.state.owner = journal.owner;
      journal.add(run);
      dispatcher.obey(run, given);
    }
    for (const run of this.#records.keys()) this.#confirm(run);
  }

  #confirm(run: Run) {
    if (run.hasEnded) return;
    run.note({ unclaimed: false });
    this.station.dispatcher.admit(run);
  }

  /** An earlier try may have been accepted without our hearing of it. A delivery is claimed until it has been. */
  async #settleUnclaimed() {
    const tip = this.transaction.base;
    const lost: Run[] = [];
    for (const run of this.station.journal.runs.filter((run) => run.notes.unclaimed && !run.hasEnded)) {
      const stored = await readRunState(tip, run.folder).catch(() => undefined);
      const { owner, queued_at, event } = run.state;
      if (stored?.status === 'queued' && stored.owner === owner && stored.queued_at === queued_at)
        this.#confirm(run);
      else if (event.type === 'webhook' && !(await findRunFolder(tip, run.workflow.id, run.id)))
        await this.#record(run);
      else lost.push(run);
    }
    await this.station.dispatcher.abandon(lost);
  }

  async #record(run: Run) {
    const record = run.record();
    this.#records.set(run, record);
    await this.station.recorder.write(this.transaction, run, record);
  }

  /** A run that is under way anywhere hears of its orders there. */
  #isFree(folder: string, others: OtherLeases) {
    const held = this.station.journal.get(idOfFolder(folder));
    return !others.holds(folder) && (held ? held.state.status === 'paused' : !others.held(folder));
  }

  async #takeOrder(order: Order, others: OtherLeases) {
    const state = this.#isFree(order.run, others) && (await readRunState(this.transaction.base, order.run));
    if (state && !isSpent(order, state)) await this.#resume(state, [order]);
  }

  async #takeOrders(others: OtherLeases) {
    const { transaction } = this;
    const all = [...(await orders.readAll(transaction.base))].sort(
      ([, a], [, b]) => Date.parse(a.at) - Date.parse(b.at),
    );
    for (const folder of new Set(all.map(([, { run }]) => run))) {
      if (!this.#isFree(folder, others)) continue;
      const state = await readRunState(transaction.base, folder).catch(() => undefined);
      const due: Order[] = [];
      for (const [name, order] of all.filter(([, { run }]) => run === folder)) {
        if (!state || isSpent(order, state)) {
          orders.remove(transaction, name);
          this.#tidied.push(folder);
        } else if (order.action !== 'expire' || Date.parse(order.at) <= Date.now()) due.push(order);
        else this.nextDue = Math.min(this.nextDue, Date.parse(order.at));
      }
      if (state && due.length) await this.#resume(state, due);
    }
  }

  async #resume(state: RunState, given: Order[]) {
    const { transaction, station } = this;
    const held = station.journal.get(state.run_id);
    if (held) return void (held.state.updated_at === state.updated_at && this.#resumed.set(held, given));
    const cancel = given.find(({ action }) => action === 'cancel');
    if (cancel) return this.#close(state, cancelledBy(cancel));
    if (state.status !== 'paused') return;
    try {
      const workflow = requireValid(await keptDefinition(transaction.base, state));
      if (workflow.hash !== state.definition_hash)
        throw new Error('Its definition was redacted or has changed.');
      await station.surroundings.requireAllowed(workflow, transaction.base);
      this.#resumed.set(await pausedRun(station.ledger, transaction.base, workflow, state), given);
    } catch (error) {
      const advice = `\`daybook runs retry ${state.run_id}\` goes on with the current definition.`;
      await this.#close(
        state,
        endedBy('failed', `The run cannot go on from the ledger. ${describeError(error)} ${advice}`),
      );
    }
  }

  async #close(state: RunState, ending: Ending) {
    const folder = runFolder(state);
    await closeStored(this.transaction, folder, ending);
    for (const [name, order] of await orders.readAll(this.transaction.base))
      if (order.run === folder) orders.remove(this.transaction, name);
    this.#tidied.push(folder);
  }

  async #takeCauses(scanner: Scanner, look: Look, others: OtherLeases) {
    const workflows = await this.station.surroundings.runnable(look.tip);
    const ticks = workflows.flatMap(timersOf).map((timer) => nextTick(timer, look.until));
    this.nextDue = Math.min(this.nextDue, ...ticks);
    const free = workflows.filter(({ id, definition }) => others.runsOf(id) < definition.concurrency);
    await Promise.all(free.map((workflow) => this.#takeCausesOf(workflow, scanner, look)));
  }

  async #takeCausesOf(workflow: Workflow, scanner: Scanner, look: Look) {
    const { transaction, station } = this;
    const waiting = station.dispatcher.waitingFor(workflow);
    const { found, cursor } = await scanner.scan(
      workflow,
      look,
      waiting > MOST_WAITING / 2 ? 0 : MOST_WAITING,
    );
    if (found.length === 0) return;
    cursors.write(transaction, workflow.id, cursor);
    await removeSpentTriggers(transaction, workflow, found);
    for (const cause of found) {
      const run = station.dispatcher.newRun(workflow, cause);
      if (cause.file) transaction.remove(cause.file);
      // A forced push can bring back the cause of a run that is still going.
      if (station.journal.get(run.id)) {
        this.#tidied.push(run.folder);
        continue;
      }
      if (cause.problem) run.progress.end(endedBy('failed', cause.problem));
      else {
        run.note({ unclaimed: true });
        station.journal.add(run);
      }
      await this.#record(run);
    }
  }
}
