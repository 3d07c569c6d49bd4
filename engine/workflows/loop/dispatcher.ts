import { EventEmitter } from 'node:events';
import { describeError } from '../../../store/base/errors.js';
import { MAX_LEVELS, MAX_WAITING_RUNS } from '../../../store/base/limits.js';
import { tooDeep, withinLevels } from '../../../store/base/nesting.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import { idOfFolder, isSpent, type Order, orders } from '../../../store/records/runs/engine-files.js';
import { RunRedactor } from '../../../store/records/runs/write.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import type { Redactor } from '../../../store/redact/types.js';
import { endedBy, type Ending } from '../runner/progress.js';
import type { RunServices } from '../runner/run-services.js';
import { Run } from '../runner/run.js';
import { type Cause, queuedState } from '../runner/start.js';
import { emitsError, errorCauses } from '../triggers/error.js';
import { triggerTypeOf } from '../triggers/index.js';
import type { Journal } from './journal.js';

interface Queue {
  /** In arrival order. */
  waiting: Set<Run>;
  running: Set<Run>;
}

// A run that has begun, or that waits for its claim, is not one of those that fill the queue.
const mayBeDropped = ({ state, progress, notes }: Run) =>
  !triggerTypeOf(state.event).isNeverDropped && progress.events.length === 0 && !notes.unclaimed;

/** A cause that nests too deep to be handled still gets its run, which says so. */
function withinLimits(cause: Cause): Cause {
  // A payload wraps its input once. An error's holds outputs, which have a limit of their own.
  const payload =
    cause.event.type === 'error' ? cause.event.payload : withinLevels(cause.event.payload, MAX_LEVELS + 1);
  if (payload === cause.event.payload) return cause;
  return { ...cause, event: { ...cause.event, payload }, problem: describeError(tooDeep('Its payload')) };
}

export const cancelledBy = ({ by, comment }: Order) =>
  endedBy('cancelled', `Cancelled by ${by}${comment ? `: ${comment}` : '.'}`);

/** Each workflow's queue: starts runs as places come free, and starts what their failures set off. `rest` is a run's end or pause. */
export class Dispatcher extends EventEmitter<{ rest: [run: Run] }> {
  readonly #queues = new Map<string, Queue>();
  readonly #executions = new Set<Promise<void>>();
  #isDraining = false;
  /** A fault of the machine, such as a broken redaction rule. No run starts until `resume`. */
  fault: unknown;

  constructor(
    private readonly services: RunServices,
    private readonly journal: Journal,
  ) {
    super();
  }

  get isIdle() {
    return this.#executions.size === 0;
  }

  /** The run of a cause that has a problem has already failed. */
  newRun(workflow: Workflow, given: Cause) {
    const cause = withinLimits(given);
    const run = new Run(this.services.ledger, workflow, queuedState(workflow, cause, this.journal.owner));
    if (cause.problem) run.progress.end(endedBy('failed', cause.problem));
    return run;
  }

  waitingFor({ id }: Workflow): ReadonlySet<Run> {
    return this.#queueOf(id).waiting;
  }

  /** Whether a new run is to be refused, so that its sender tries again later. */
  refuses({ workflow, state, notes, hasEnded }: Run) {
    if (hasEnded) return false;
    const { waiting } = this.#queueOf(workflow.id);
    const isDelayed = notes.unclaimed === true || this.fault !== undefined;
    if (isDelayed && waiting.size >= Math.max(MAX_WAITING_RUNS, workflow.definition.queue.max_size))
      return true;
    const policy = workflow.definition.queue.on_overflow ?? triggerTypeOf(state.event).onOverflow;
    return policy === 'reject' && this.#isFull(workflow, { countsUnclaimed: notes.unclaimed === true });
  }

  /** Queues a new run that the journal holds, as the workflow's `on_overflow` allows. */
  admit(run: Run) {
    const isWaiting = this.#queueOf(run.workflow.id).waiting.has(run);
    // No run is dropped because of those that wait for the remote, or for the machine.
    const overflows = this.fault === undefined && this.#isFull(run.workflow, { countsUnclaimed: false });
    if (!isWaiting && mayBeDropped(run) && overflows) {
      const { max_size, on_overflow } = run.workflow.definition.queue;
      const keepsOld = on_overflow === 'drop_new' || on_overflow === 'reject';
      const dropped = (!keepsOld && [...this.#queueOf(run.workflow.id).waiting].find(mayBeDropped)) || run;
      this.end(dropped, endedBy('dropped', `The queue was full (queue.max_size is ${max_size}).`));
    }
    this.enqueue(run);
  }

  enqueue(run: Run) {
    const queue = this.#queueOf(run.workflow.id);
    if (!run.isAtRest && !queue.running.has(run)) queue.waiting.add(run);
    this.#startNext(queue);
  }

  /** Tries the runs that a fault has held up. */
  resume() {
    this.fault = undefined;
    for (const queue of this.#queues.values()) this.#startNext(queue);
  }

  /** Ends a run wherever it stands. */
  end(run: Run, ending: Ending) {
    const queue = this.#queueOf(run.workflow.id);
    if (run.hasEnded) return;
    if (queue.running.has(run) && !run.isAtRest) return run.stop(ending);
    queue.waiting.delete(run);
    run.progress.end(ending);
    this.emit('rest', run);
  }

  /** Lets go of runs that have turned out to be somebody else's. */
  async abandon(runs: readonly Run[]) {
    for (const run of runs) {
      this.#queueOf(run.workflow.id).waiting.delete(run);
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
      const { action, node, by, comment, at } = order;
      if (isSpent(order, run.state)) continue;
      if (action !== 'cancel') run.progress.emit('node_decided', node, { action, by, comment, at });
      else this.end(run, cancelledBy(order));
    }
    this.enqueue(run);
  }

  /** Starts no further run or node, and after `graceMs` ends the nodes still going. Their runs stay open. */
  async drain(graceMs: number) {
    this.#isDraining = true;
    const running = [...this.#queues.values()].flatMap((queue) => [...queue.running]);
    for (const run of running) run.drain();
    const timer = setTimeout(() => running.forEach((run) => run.stop({ status: 'suspended' })), graceMs);
    await Promise.all(this.#executions);
    clearTimeout(timer);
  }

  #isFull({ id, definition }: Workflow, { countsUnclaimed }: { countsUnclaimed: boolean }) {
    const { waiting, running } = this.#queueOf(id);
    const room = definition.concurrency + definition.queue.max_size - running.size;
    if (waiting.size < room) return false;
    return countsUnclaimed || [...waiting].filter(({ notes }) => !notes.unclaimed).length >= room;
  }

  #queueOf(id: string) {
    const queue = this.#queues.get(id) ?? { waiting: new Set(), running: new Set() };
    this.#queues.set(id, queue);
    return queue;
  }

  #startNext(queue: Queue) {
    for (const run of queue.waiting) {
      if (this.#isDraining || this.fault !== undefined) return;
      if (queue.running.size >= run.workflow.definition.concurrency) return;
      if (run.notes.unclaimed) continue;
      queue.waiting.delete(run);
      queue.running.add(run);
      const execution = this.#execute(run)
        .catch((error: unknown) => {
          this.fault = error;
          queue.waiting = new Set([run, ...queue.waiting]);
        })
        .then(() => {
          queue.running.delete(run);
          this.#executions.delete(execution);
          // It may have been approved while its pause was being journalled.
          if (run.state.status === 'queued') queue.waiting.add(run);
          if (run.hasEnded || this.journal.get(run.id) !== run) queue.waiting.delete(run);
          this.#startNext(queue);
          if (run.isAtRest) this.emit('rest', run);
        });
      this.#executions.add(execution);
    }
  }

  /** It throws when the machine is at fault, and the run can then be tried again. */
  async #execute(run: Run) {
    const rules = await this.services.rules();
    const outcome = await run.advance(this.services, rules);
    if (outcome.status === 'paused') run.progress.emit('workflow_paused');
    else if (outcome.status === 'failed') await this.#fail(run, outcome, rules);
    else if (outcome.status !== 'suspended') run.progress.end(outcome as Ending);
    // The engine reports a journal that cannot be written, and the run is in memory until it is recorded.
    await this.journal.saved().catch(() => undefined);
  }

  async #fail(run: Run, ending: Ending, rules: Redactor) {
    const { definition } = run.workflow;
    if (!emitsError(definition, run.state)) return run.progress.end(ending);
    // If the handlers cannot be looked up now, the next try comes straight back here.
    run.stop(ending);
    const workflows = await this.services.runnable();
    const named = workflows.find(({ id }) => id === definition.on_error?.trigger_workflow);
    if (!named?.definition.enabled) {
      run.progress.warn(
        `on_error names "${definition.on_error?.trigger_workflow}", which is missing, disabled or cannot run.`,
      );
    }
    // The end and the handlers reach the journal in one write, so a crash leaves both or neither.
    run.progress.end(ending);
    try {
      const failed = new RunRedactor(this.services.withSecretsOf(run, rules)).state(run.state);
      for (const { workflow, cause } of errorCauses(definition, failed, workflows)) {
        const handler = this.newRun(workflow, cause);
        this.journal.add(handler);
        this.admit(handler);
      }
    } catch (error) {
      run.progress.warn(`on_error started nothing: ${describeError(error)}`);
    }
  }
}
