import { DaybookError, describeError, isPassingFault, messageOf } from '../../../store/base/errors.js';
import { plural } from '../../../store/base/text/format.js';
import type { Transaction } from '../../../store/ledger/transaction.js';
import { keptDefinition } from '../../../store/records/runs/definitions.js';
import {
  cursors,
  idOfFolder,
  isSpent,
  type Order,
  orders,
} from '../../../store/records/runs/engine-files.js';
import { runFolder, type RunState } from '../../../store/records/runs/format.js';
import { findRunFolder, readRunState } from '../../../store/records/runs/read.js';
import type { RunRecord } from '../../../store/records/runs/write.js';
import { requireValid, type Workflow } from '../../../store/records/workflows/workflow.js';
import { pausedRun } from '../runner/from-ledger.js';
import { endedBy, type Ending } from '../runner/progress.js';
import type { Run } from '../runner/run.js';
import { askOnce, definitionPath } from '../triggers/history.js';
import { roomForRequests } from '../triggers/requests.js';
import type { Look, Scanner } from '../triggers/scanner.js';
import { nextTick, removeSpentTriggers, timersOf } from '../triggers/timers.js';
import type { Batch } from './batch.js';
import { cancelledBy } from './dispatcher.js';
import { closeStored, OtherLeases } from './leases.js';
import type { Station } from './station.js';
import { writeOrSetAside } from './write-run.js';

/** What to claim: everything that is due, or only the run at rest that somebody is giving an order. */
export type Wanted = { scanner: Scanner; from: number; until: number } | { order: Order };

/** The ledger holds no trace of these causes, so their runs are claimed from the journal. */
const wasDelivered = ({ state }: Run) => ['webhook', 'channel'].includes(state.event.type);

function failureOf({ id }: Workflow, error: unknown) {
  const {
    code = 'unexpected',
    fix = 'The other workflows go on.',
    retryable,
  } = error instanceof DaybookError ? error : {};
  return new DaybookError(code, {
    message: `Workflow "${id}": ${messageOf(error)}`,
    fix,
    retryable,
    cause: error,
  });
}

/**
 * One try at the commit that makes work this process's own. Nothing in it starts before `begin`, and
 * whatever is new is in the journal first, so that a crash at any point loses no run and doubles none.
 */
export class Claim {
  /** When the passing of time alone will next give something to claim. */
  nextDue = Infinity;
  /** What kept a workflow or a run out of the commit. The others are in it regardless. */
  readonly failures: unknown[] = [];
  readonly #records = new Map<Run, RunRecord>();
  readonly #resumed = new Map<Run, Order[]>();
  /** The other runs that the commit is about. */
  readonly #tidied: string[] = [];
  #renewAt: number | undefined;

  constructor(
    private readonly station: Station,
    private readonly batch: Batch,
  ) {}

  get transaction() {
    return this.batch.transaction;
  }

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
      await this.#reap(others);
      await this.#takeCauses(
        wanted.scanner,
        { ...wanted, tip: transaction.base, ask: askOnce(station.ledger) },
        others,
      );
    }
    if (this.isEmpty) return;

    const claimed = [...this.#records.keys(), ...this.#resumed.keys()];
    const held = station.journal.runs.filter(
      (run) => station.recorder.needsLease(run) || this.#resumed.has(run),
    );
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
      const { owner, queued_at } = run.state;
      if (stored?.status === 'queued' && stored.owner === owner && stored.queued_at === queued_at)
        this.#confirm(run);
      else if (wasDelivered(run) && !(await findRunFolder(tip, run.workflow.id, run.id)))
        await this.#record([run]).catch((error) => this.failures.push(failureOf(run.workflow, error)));
      else lost.push(run);
    }
    await this.station.dispatcher.abandon(lost);
  }

  /** Adds the runs to the commit together with `more`, or none of it. */
  async #record(runs: readonly Run[], more?: (part: Transaction) => Promise<void>) {
    const records = new Map<Run, RunRecord>();
    await this.batch.add(async (part) => {
      await more?.(part);
      for (const run of runs)
        records.set(run, await writeOrSetAside(part, this.station.surroundings, run, run.record()));
    });
    for (const [run, record] of records) this.#records.set(run, record);
  }

  async #reap(others: OtherLeases) {
    const isMine = (folder: string) => this.station.journal.get(idOfFolder(folder)) !== undefined;
    for (const name of others.lapsedNames) {
      await this.batch
        .add((part) => others.reap(part, name, isMine))
        .then(
          (listed) => this.#tidied.push(...listed),
          (error) => this.failures.push(error),
        );
    }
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
      const own = all.filter(([, { run }]) => run === folder);
      await this.#takeOrdersTo(folder, own).catch((error) => this.failures.push(error));
    }
  }

  async #takeOrdersTo(folder: string, given: [name: string, order: Order][]) {
    const state = await readRunState(this.transaction.base, folder).catch(() => undefined);
    const due: Order[] = [];
    for (const [name, order] of given) {
      if (!state || isSpent(order, state)) {
        await this.batch.add((part) => orders.remove(part, name));
        this.#tidied.push(folder);
      } else if (order.action !== 'expire' || Date.parse(order.at) <= Date.now()) due.push(order);
      else this.nextDue = Math.min(this.nextDue, Date.parse(order.at));
    }
    if (state && due.length) await this.#resume(state, due);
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
      if (isPassingFault(error)) throw error;
      const advice = `\`daybook runs retry ${state.run_id}\` goes on with the current definition.`;
      await this.#close(
        state,
        endedBy('failed', `The run cannot go on from the ledger. ${describeError(error)} ${advice}`),
      );
    }
  }

  async #close(state: RunState, ending: Ending) {
    const folder = runFolder(state);
    await this.batch.add(async (part) => {
      await closeStored(part, folder, ending);
      for (const [name, order] of await orders.readAll(part.base))
        if (order.run === folder) orders.remove(part, name);
    });
    this.#tidied.push(folder);
  }

  async #takeCauses(scanner: Scanner, look: Look, others: OtherLeases) {
    const workflows = await this.station.surroundings.runnable(look.tip);
    const take = async (workflow: Workflow) => {
      const ticks = timersOf(workflow).map((timer) => nextTick(timer, look.until));
      this.nextDue = Math.min(this.nextDue, ...ticks);
      if (others.runsOf(workflow.id) < workflow.definition.concurrency)
        await this.#takeCausesOf(workflow, scanner, look);
    };
    await Promise.all(
      workflows.map((workflow) =>
        take(workflow).catch((error) => this.failures.push(failureOf(workflow, error))),
      ),
    );
  }

  async #takeCausesOf(workflow: Workflow, scanner: Scanner, look: Look) {
    const { dispatcher, journal } = this.station;
    const scanned = await scanner.scan(workflow, look, roomForRequests(dispatcher.waitingFor(workflow)));
    // A request that somebody is editing waits for them, and holds up no other.
    const obstacles = scanned.found.map(({ file }) => (file ? this.batch.obstacleTo(file) : undefined));
    const found = scanned.found.filter((_, at) => !obstacles[at]);
    for (const error of [...scanned.failures, ...obstacles])
      if (error) this.failures.push(failureOf(workflow, error));
    if (found.length === 0) return;

    const runs = found.map((cause) => dispatcher.newRun(workflow, cause));
    // A forced push can bring back the cause of a run that is still going.
    const known = runs.filter((run) => journal.get(run.id));
    const fresh = runs.filter((run) => !journal.get(run.id));
    await this.#record(fresh, async (part) => {
      cursors.write(part, workflow.id, scanned.cursor);
      // A spent trigger may stay in a file that somebody is editing, since its cursor keeps it from firing again.
      if (!this.batch.obstacleTo(definitionPath(workflow))) await removeSpentTriggers(part, workflow, found);
      for (const { file } of found) if (file) part.remove(file);
    });
    this.#tidied.push(...known.map(({ folder }) => folder));
    for (const run of fresh.filter(({ hasEnded }) => !hasEnded)) {
      run.note({ unclaimed: true });
      journal.add(run);
    }
  }
}
