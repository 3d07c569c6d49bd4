import { DaybookError, describeError, isPassingFault, messageOf } from '../../../store/base/errors.js';
import { plural } from '../../../store/base/text/format.js';
import type { Transaction } from '../../../store/ledger/transaction.js';
import { pendingOrders } from '../../../store/records/runs/approvals.js';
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
import type { Refusal } from '../runner/run-services.js';
import type { Run } from '../runner/run.js';
import { askOnce, definitionPath } from '../triggers/history.js';
import { triggerTypeOf } from '../triggers/index.js';
import { roomForRequests } from '../triggers/requests.js';
import type { ScanRange, Scanner } from '../triggers/scanner.js';
import { nextTick, removeSpentTriggers, timersOf } from '../triggers/timers.js';
import type { Batch } from './batch.js';
import { cancelledBy } from './dispatcher.js';
import { findLack } from './lacks.js';
import { closeStored, OtherLeases } from './leases.js';
import type { RunHolder } from './run-holder.js';
import { writeOrSetAside } from './write-run.js';

/** What to claim: everything that is due, only the paused or queued run that an order is for, or one new run. */
export type Wanted = { scanner: Scanner; from: number; until: number } | { order: Order } | { run: Run };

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
  /** The workflows whose work it leaves to an engine that has what they need. */
  readonly left: Refusal[] = [];
  readonly #records = new Map<Run, RunRecord>();
  readonly #resumed = new Map<Run, Order[]>();
  /** The other runs that the commit is about. */
  readonly #tidied: string[] = [];
  #renewAt: number | undefined;

  constructor(
    private readonly holder: RunHolder,
    private readonly batch: Batch,
    private readonly isShared: boolean,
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
    const { transaction, holder } = this;
    const others = await OtherLeases.read(holder.ledger, transaction.base, holder.journal);
    this.nextDue = others.nextExpiry;
    if ('order' in wanted) await this.#takeOrder(wanted.order, others);
    else if ('run' in wanted) await this.#takeRun(wanted.run);
    else {
      await this.#settleUnclaimed();
      await this.#takeOrders(others);
      await this.#closeLapsed(others);
      await this.#takeCauses(
        wanted.scanner,
        { ...wanted, tip: transaction.base, ask: askOnce(holder.ledger) },
        others,
      );
    }
    if (this.isEmpty) return;

    const claimed = [...this.#records.keys(), ...this.#resumed.keys()];
    const held = holder.journal.runs.filter(
      (run) => holder.recorder.needsLease(run) || this.#resumed.has(run),
    );
    const open = held.filter(
      (run) => this.#resumed.has(run) || holder.recorder.mayBeInLedger(run) || others.held(run.folder),
    );
    this.#renewAt = await holder.recorder.writeLease(transaction, open);
    const subject = claimed.length
      ? `Claim ${plural(claimed.length, 'run')}`
      : 'Close what was left unfinished';
    transaction.describe(subject, {
      runs: [...claimed.map(({ id }) => id), ...this.#tidied.map(idOfFolder)],
    });
    await holder.journal.saved();
  }

  /** Call it once the commit has been accepted. */
  begin() {
    const { recorder, dispatcher, journal } = this.holder;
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
    this.holder.dispatcher.admit(run);
  }

  /** An earlier claim may have been accepted although its answer was lost. If it was not, a delivered run is claimed again. */
  async #settleUnclaimed() {
    const tip = this.transaction.base;
    const lost: Run[] = [];
    for (const run of this.holder.journal.runs.filter((run) => run.notes.unclaimed && !run.hasEnded)) {
      const stored = await readRunState(tip, run.folder).catch(() => undefined);
      const { owner, queued_at } = run.state;
      if (stored?.status === 'queued' && stored.owner === owner && stored.queued_at === queued_at)
        this.#confirm(run);
      else if (
        triggerTypeOf(run.state.event).isDelivered &&
        !(await findRunFolder(tip, run.workflow.id, run.id))
      )
        await this.#record([run]).catch((error) => this.failures.push(failureOf(run.workflow, error)));
      else lost.push(run);
    }
    await this.holder.dispatcher.abandon(lost);
  }

  /** Adds the runs to the commit together with `more`, or none of it. */
  async #record(runs: readonly Run[], more?: (part: Transaction) => Promise<void>) {
    const records = new Map<Run, RunRecord>();
    await this.batch.add(async (part) => {
      await more?.(part);
      for (const run of runs)
        records.set(run, await writeOrSetAside(part, this.holder.services, run, run.record()));
    });
    for (const [run, record] of records) this.#records.set(run, record);
  }

  async #closeLapsed(others: OtherLeases) {
    const isMine = (folder: string) => this.holder.journal.get(idOfFolder(folder)) !== undefined;
    for (const name of others.lapsedNames) {
      await this.batch
        .add((part) => others.closeLapsed(part, name, isMine))
        .then(
          (listed) => this.#tidied.push(...listed),
          (error) => this.failures.push(error),
        );
    }
  }

  /** Whether no engine is running it. An engine that is carries out the run's orders itself. */
  #isFree(folder: string, others: OtherLeases) {
    const held = this.holder.journal.get(idOfFolder(folder));
    return !others.holds(folder) && (held ? held.state.status === 'paused' : !others.held(folder));
  }

  async #takeOrder(order: Order, others: OtherLeases) {
    const state = this.#isFree(order.run, others) && (await readRunState(this.transaction.base, order.run));
    if (!state || isSpent(order, state)) return;
    const earlier = pendingOrders(state, (await orders.readAll(this.transaction.base)).values());
    const isDecided = earlier.some(({ node, action }) => node === order.node && action !== 'expire');
    if (order.action === 'cancel' || !isDecided) await this.#resume(state, [order]);
  }

  async #takeRun(run: Run) {
    const { journal } = this.holder;
    const isTaken = await findRunFolder(this.transaction.base, run.workflow.id, run.id);
    // An earlier try, which lost the race for the remote, has put it in the journal.
    if (isTaken) return journal.forget(journal.get(run.id) ? [run] : []);
    await this.#record([run]);
    if (journal.get(run.id)) return;
    run.note({ unclaimed: true });
    journal.add(run);
  }

  /** Whether another engine may get the work, and this machine lacks something that these nodes need. */
  async #leaves(workflow: Workflow, starts?: readonly string[]) {
    const lack =
      this.isShared && (await findLack(this.holder.ledger, this.transaction.base, workflow, starts));
    if (lack && !this.left.some((each) => each.workflow === workflow.id))
      this.left.push({
        workflow: workflow.id,
        message: `Workflow "${workflow.id}" has work due, which is left to another engine. ${lack}`,
      });
    return Boolean(lack);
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
    const { transaction, holder } = this;
    const held = holder.journal.get(state.run_id);
    if (held) return void (held.state.updated_at === state.updated_at && this.#resumed.set(held, given));
    const cancel = given.find(({ action }) => action === 'cancel');
    if (cancel) return this.#close(state, cancelledBy(cancel));
    if (state.status !== 'paused') return;
    try {
      const workflow = requireValid(await keptDefinition(transaction.base, state));
      if (workflow.hash !== state.definition_hash)
        throw new Error('Its definition was redacted or has changed.');
      await holder.services.requireAllowed(workflow, transaction.base);
      if (await this.#leaves(workflow, state.current)) return;
      this.#resumed.set(await pausedRun(holder.ledger, transaction.base, workflow, state), given);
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

  async #takeCauses(scanner: Scanner, range: ScanRange, others: OtherLeases) {
    const workflows = await this.holder.services.runnable(range.tip);
    const take = async (workflow: Workflow) => {
      const ticks = timersOf(workflow).map((timer) => nextTick(timer, range.until));
      this.nextDue = Math.min(this.nextDue, ...ticks);
      if (others.runsOf(workflow.id) < workflow.definition.concurrency)
        await this.#takeCausesOf(workflow, scanner, range);
    };
    await Promise.all(
      workflows.map((workflow) =>
        take(workflow).catch((error) => this.failures.push(failureOf(workflow, error))),
      ),
    );
  }

  async #takeCausesOf(workflow: Workflow, scanner: Scanner, range: ScanRange) {
    const { dispatcher, journal } = this.holder;
    const scanned = await scanner.scan(workflow, range, roomForRequests(dispatcher.waitingFor(workflow)));
    // A request that somebody is editing waits for them, and holds up no other.
    const obstacles = scanned.found.map(({ file }) => (file ? this.batch.obstacleTo(file) : undefined));
    const found = scanned.found.filter((_, at) => !obstacles[at]);
    for (const error of [...scanned.failures, ...obstacles])
      if (error) this.failures.push(failureOf(workflow, error));
    if (found.length === 0 || (await this.#leaves(workflow))) return;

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
