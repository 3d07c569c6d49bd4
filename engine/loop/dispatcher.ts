import { EventEmitter } from 'node:events';
import type { Snapshot } from '../../store/git/snapshot.js';
import { idOfFolder, isSpent, type Order, orders } from '../../store/runs/engine-files.js';
import { RunRedactor } from '../../store/runs/write.js';
import type { Workflow } from '../../store/workflows/workflow.js';
import { describeError } from '../runner/attempts.js';
import { endedBy, type Ending } from '../runner/progress.js';
import { Run } from '../runner/run.js';
import { type Cause, queuedState } from '../runner/start.js';
import type { Surroundings } from '../runner/surroundings.js';
import { emitsError, errorCauses } from '../triggers/error.js';
import type { Journal } from './journal.js';

interface Lane {
  /** In arrival order. */
  waiting: Set<Run>;
  running: Set<Run>;
}

// Pushes, requests and sessions have waited in the ledger, and a run that has begun is no longer just waiting.
const mayBeDropped = ({ state, progress }: Run) =>
  !['push', 'manual', 'session'].includes(state.event.type) && progress.events.length === 0;

export const cancelledBy = ({ by, comment }: Order) =>
  endedBy('cancelled', `Cancelled by ${by}${comment ? `: ${comment}` : '.'}`);

/** Each workflow's queue: starts runs as places come free, and starts what their failures set off. `rest` is a run's end or pause. */
export class Dispatcher extends EventEmitter<{ rest: [run: Run] }> {
  readonly #lanes = new Map<string, Lane>();
  readonly #executions = new Set<Promise<void>>();
  #isDraining = false;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly journal: Journal,
  ) {
    super();
  }

  get isIdle() {
    return this.#executions.size === 0;
  }

  newRun(workflow: Workflow, cause: Cause) {
    return new Run(this.surroundings.ledger, workflow, queuedState(workflow, cause, this.journal.owner));
  }

  waitingFor({ id }: Workflow) {
    return this.#laneOf(id).waiting.size;
  }

  isFull({ id, definition }: Workflow) {
    const { waiting, running } = this.#laneOf(id);
    return waiting.size + running.size >= definition.concurrency + definition.queue.max_size;
  }

  /** Queues a new run that the journal holds, as the workflow's `on_overflow` allows. */
  admit(run: Run) {
    const isWaiting = this.#laneOf(run.workflow.id).waiting.has(run);
    if (!isWaiting && mayBeDropped(run) && this.isFull(run.workflow)) {
      const { max_size, on_overflow } = run.workflow.definition.queue;
      const keepsOld = on_overflow === 'drop_new' || on_overflow === 'reject';
      const dropped = (!keepsOld && [...this.#laneOf(run.workflow.id).waiting].find(mayBeDropped)) || run;
      this.end(dropped, endedBy('dropped', `The queue was full (queue.max_size is ${max_size}).`));
    }
    this.enqueue(run);
  }

  enqueue(run: Run) {
    const lane = this.#laneOf(run.workflow.id);
    if (!run.isAtRest && !lane.running.has(run)) lane.waiting.add(run);
    this.#startNext(lane);
  }

  /** Ends a run wherever it stands. */
  end(run: Run, ending: Ending) {
    const lane = this.#laneOf(run.workflow.id);
    if (run.hasEnded) return;
    if (lane.running.has(run) && !run.isAtRest) return run.stop(ending);
    lane.waiting.delete(run);
    run.progress.end(ending);
    this.emit('rest', run);
  }

  /** Lets go of runs that have turned out to be somebody else's. */
  async abandon(runs: readonly Run[]) {
    for (const run of runs) {
      this.#laneOf(run.workflow.id).waiting.delete(run);
      run.stop({ status: 'suspended' });
    }
    await this.journal.forget(runs);
  }

  /** Carries out the orders to cancel. Those to a paused run need a claim first. */
  async cancelAsOrdered(snapshot: Snapshot) {
    for (const order of (await orders.readAll(snapshot)).values()) {
      const run = this.journal.get(idOfFolder(order.run));
      if (run && order.action === 'cancel' && !run.isAtRest) this.obey(run, [order]);
    }
  }

  obey(run: Run, given: readonly Order[]) {
    for (const order of given) {
      const { action, node, by, comment } = order;
      if (isSpent(order, run.state)) continue;
      if (action !== 'cancel') run.progress.emit('node_decided', node, { action, by, comment });
      else this.end(run, cancelledBy(order));
    }
    this.enqueue(run);
  }

  /** Starts no further run or node, and after `graceMs` ends the nodes still going. Their runs stay open. */
  async drain(graceMs: number) {
    this.#isDraining = true;
    const running = [...this.#lanes.values()].flatMap((lane) => [...lane.running]);
    for (const run of running) run.drain();
    const timer = setTimeout(() => running.forEach((run) => run.stop({ status: 'suspended' })), graceMs);
    await Promise.all(this.#executions);
    clearTimeout(timer);
  }

  #laneOf(id: string) {
    const lane = this.#lanes.get(id) ?? { waiting: new Set(), running: new Set() };
    this.#lanes.set(id, lane);
    return lane;
  }

  #startNext(lane: Lane) {
    for (const run of lane.waiting) {
      if (this.#isDraining || lane.running.size >= run.workflow.definition.concurrency) return;
      if (run.notes.unclaimed) continue;
      lane.waiting.delete(run);
      lane.running.add(run);
      const execution = this.#execute(run).then(() => {
        lane.running.delete(run);
        this.#executions.delete(execution);
        // It may have been approved while its pause was being journalled.
        if (run.state.status === 'queued') lane.waiting.add(run);
        this.#startNext(lane);
        if (run.isAtRest) this.emit('rest', run);
      });
      this.#executions.add(execution);
    }
  }

  async #execute(run: Run) {
    const outcome = await run.advance(this.surroundings);
    if (outcome.status === 'paused') run.progress.emit('workflow_paused');
    else if (outcome.status === 'failed') await this.#fail(run, outcome);
    else if (outcome.status !== 'suspended') run.progress.end(outcome as Ending);
    // A journal that cannot be written has already failed the run, and the recorder reports why.
    await this.journal.saved().catch(() => undefined);
  }

  async #fail(run: Run, ending: Ending) {
    const { definition } = run.workflow;
    if (!emitsError(definition, run.state)) return run.progress.end(ending);
    try {
      const [workflows, redactor] = await Promise.all([
        this.surroundings.runnable(),
        this.surroundings.redactorFor(run),
      ]);
      const named = workflows.find(({ id }) => id === definition.on_error?.trigger_workflow);
      if (!named?.definition.enabled) {
        run.progress.warn(
          `on_error names "${definition.on_error?.trigger_workflow}", which is missing, disabled or cannot run.`,
        );
      }
      // The end and the handlers reach the journal in one write, so a crash leaves both or neither.
      run.progress.end(ending);
      for (const { workflow, cause } of errorCauses(
        definition,
        new RunRedactor(redactor).state(run.state),
        workflows,
      )) {
        const handler = this.newRun(workflow, cause);
        this.journal.add(handler);
        this.admit(handler);
      }
    } catch (error) {
      run.progress.warn(`on_error started nothing: ${describeError(error)}`);
      if (!run.hasEnded) run.progress.end(ending);
    }
  }
}
