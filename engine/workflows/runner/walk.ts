import { describeError } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import type { NodeOf, WorkflowNode } from '../../../store/records/workflows/schema/nodes.js';
import type { TemplateContext } from '../../../store/records/workflows/template/context.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { timedOut } from '../nodes/node.js';
import type { RunData } from '../nodes/run-data.js';
import { attemptNode, type Result, type Waiting, withinLimit } from './attempts.js';
import { Frontier } from './frontier.js';
import { mergeOutput, parallelOutput } from './gather.js';
import { schemaMismatch } from './output-schema.js';
import { Plan } from './plan.js';
import { endedBy, type Ending, type Progress } from './progress.js';

/** One attempt at any node but parallel and merge. An approval gives `Waiting`, or an output with a verdict. */
export type Execute = (
  node: WorkflowNode,
  data: TemplateContext,
  signal: AbortSignal,
) => JsonObject | Waiting | Promise<JsonObject | Waiting>;

/** `paused` waits for a person, and `suspended` for the next engine. */
export type Outcome = Ending | { status: 'paused' | 'suspended' };

/**
 * Takes a run from wherever `progress` stands to its end or its next pause. It touches nothing
 * itself: nodes go to `execute`, and events to `progress`. The caller emits the run's own start and end.
 */
export class Walk {
  readonly #plan: Plan;
  readonly #frontier: Frontier;
  readonly #running = new Map<string, AbortController>();
  /** Parallel nodes that wait for their branches, with their timeouts. */
  readonly #open = new Map<NodeOf<'parallel'>, NodeJS.Timeout | undefined>();
  readonly #drain = new AbortController();
  #outcome: Outcome | undefined;
  #onFinish: (() => void) | undefined;

  constructor(
    private readonly workflow: Workflow,
    private readonly progress: Progress,
    private readonly data: RunData,
    private readonly execute: Execute,
    private readonly isRemote?: (node: WorkflowNode) => boolean,
  ) {
    this.#plan = Plan.of(workflow.definition, progress.state.entry);
    this.#frontier = new Frontier(this.#plan, progress.state);
  }

  async run(): Promise<Outcome> {
    const seconds = this.workflow.definition.max_duration_sec;
    const deadline = performance.now() + seconds * 1000 - this.progress.activeMs;
    const timer = setTimeout(() => this.#expire(seconds), deadline - performance.now());
    for (this.#advance(); this.#running.size > 0; this.#advance()) {
      await new Promise<void>((resolve) => (this.#onFinish = resolve));
      // A node that only computes never yields to the event loop, so the timer alone would not fire.
      if (performance.now() > deadline) this.#expire(seconds);
    }
    for (const pending of [timer, ...this.#open.values()]) clearTimeout(pending);
    if (this.#outcome) return this.#outcome;
    if (this.#drain.signal.aborted && this.#hasMoreToDo()) return { status: 'suspended' };
    return { status: this.progress.state.waiting.length ? 'paused' : 'success' };
  }

  /** Ends the nodes in flight, and with them the walk. */
  stop(outcome: Outcome) {
    this.#outcome ??= outcome;
    const reason = new Error(('error' in outcome && outcome.error?.message) || 'The run was stopped.');
    for (const controller of this.#running.values()) controller.abort(reason);
  }

  /** Lets the nodes in flight finish, and begins no other. */
  drain() {
    this.#drain.abort();
  }

  #hasMoreToDo() {
    const { current, waiting } = this.progress.state;
    return current.length > waiting.length || this.#frontier.ready().length > 0;
  }

  #expire(seconds: number) {
    if (this.#outcome) return;
    const message = `The run passed its deadline of ${seconds} s (max_duration_sec).`;
    const late = [...this.#running.keys()];
    this.stop(late[0] === undefined ? endedBy('failed', message) : this.#failureOf(late[0], message));
    for (const id of late) {
      if (this.progress.state.current.includes(id)) this.progress.emit('node_failed', id, { error: message });
    }
  }

  #failureOf(node: string, message: string): Ending {
    return { status: 'failed', error: { node, type: this.#plan.nodes.get(node)?.type ?? '', message } };
  }

  /** Begins whatever can begin. */
  #advance() {
    while (!this.#outcome) {
      const halted = this.progress.state.failed.filter((id) => !this.data.outputs.has(id));
      const fatal = halted.find((id) => this.#parallelsOf(id).length === 0);
      if (fatal !== undefined) return this.#halt(fatal, halted);

      // Once a branch has failed for good, its siblings may still finish, but nothing new begins.
      const isDoomed = halted.some((id) => this.#isFatal(id));
      const isIdle = this.#running.size === 0;
      const done = [...this.#open.keys()].findLast(
        ({ branches }) =>
          branches.every(this.#frontier.isResolved) ||
          (isIdle && isDoomed && branches.some((id) => halted.includes(id))),
      );
      if (done) {
        this.#close(done, halted);
        continue;
      }
      if (this.#drain.signal.aborted) return;
      const next = this.#frontier
        .ready()
        .filter(({ id }) => !isDoomed || this.progress.state.current.includes(id));
      if (!next.length && isIdle && !this.progress.state.waiting.length)
        next.push(...this.#frontier.deadlocked());
      if (!next.length) return;
      for (const node of next) this.#begin(node);
    }
  }

  #halt(id: string, halted: readonly string[]): void {
    const node = this.#plan.nodes.get(id);
    const branch =
      node?.type === 'parallel' ? halted.find((other) => node.branches.includes(other)) : undefined;
    if (branch !== undefined) return this.#halt(branch, halted);
    this.stop(this.#failureOf(id, this.progress.lastErrorOf(id)));
  }

  #parallelsOf(id: string) {
    const { current } = this.progress.state;
    return this.#plan.parallelsOf(id).filter(({ id }) => this.#frontier.hasBegun(id) || current.includes(id));
  }

  #isFatal(id: string): boolean {
    return this.#parallelsOf(id).every((node) => this.#policyOf(node) === 'halt' && this.#isFatal(node.id));
  }

  #policyOf(node: WorkflowNode) {
    if (node.on_failure === 'fallback' && node.fallback) return 'fallback';
    const skips = [node, ...this.#parallelsOf(node.id)].some(({ on_failure }) => on_failure === 'skip');
    return skips ? 'skip' : 'halt';
  }

  #begin(node: WorkflowNode) {
    this.#frontier.begin(node);
    if (node.type === 'parallel') return this.#openParallel(node);
    this.#track(node, (abort) => this.#runNode(node, abort));
  }

  #track(node: WorkflowNode, work: (abort: AbortSignal) => Promise<void>) {
    const controller = new AbortController();
    this.#running.set(node.id, controller);
    work(controller.signal)
      .catch((error) => this.stop(this.#failureOf(node.id, describeError(error))))
      .finally(() => {
        this.#running.delete(node.id);
        this.#onFinish?.();
      });
  }

  async #runNode(node: WorkflowNode, abort: AbortSignal) {
    const { progress, data } = this;
    const result = await attemptNode({
      node,
      // Trying a parallel node again means trying the branches that failed.
      retry: [node, ...this.#parallelsOf(node.id)].find(({ retry }) => retry.max > 0)?.retry ?? node.retry,
      progress,
      isRemote: this.isRemote?.(node),
      execute: (signal) =>
        node.type === 'merge' ? mergeOutput(node, data.outputs) : this.execute(node, data.context, signal),
      abort,
      drain: this.#drain.signal,
    });
    const wasStopped = this.#outcome && !(result && 'output' in result);
    if (!result || wasStopped || !progress.state.current.includes(node.id)) return;
    this.#conclude(node, result);
    if (node.output_schema) await this.#checkOutput(node);
    await progress.sink?.saved();
  }

  async #checkOutput({ id, output_schema }: WorkflowNode) {
    const output = this.progress.state.completed.includes(id) && this.data.outputs.get(id);
    const mismatch = output && output_schema && (await schemaMismatch(output_schema, output));
    if (mismatch) this.progress.warn(`Node "${id}" ${mismatch}.`, id);
  }

  #openParallel(node: NodeOf<'parallel'>) {
    const { id, type, branches, timeout_sec } = node;
    if (!this.progress.state.current.includes(id))
      this.progress.emit('node_started', id, { type, attempt: 1 });
    const expire = () => {
      for (const branch of branches) this.#running.get(branch)?.abort(new Error(timedOut(timeout_sec)));
    };
    this.#open.set(node, timeout_sec ? setTimeout(expire, timeout_sec * 1000) : undefined);
  }

  #close(node: NodeOf<'parallel'>, halted: readonly string[]) {
    clearTimeout(this.#open.get(node));
    this.#open.delete(node);
    const failed = halted.find((id) => node.branches.includes(id));
    if (failed !== undefined) {
      return this.#conclude(node, {
        error: `Branch "${failed}" failed: ${this.progress.lastErrorOf(failed)}`,
      });
    }
    this.#conclude(node, withinLimit(parallelOutput(node, this.data.outputs)));
    if (node.output_schema) this.#track(node, () => this.#checkOutput(node));
  }

  #conclude(node: WorkflowNode, result: Result) {
    const { progress } = this;
    const { id } = node;
    if ('waiting' in result) return this.#wait(node, result.waiting);
    if ('output' in result) {
      const { output } = result;
      const started = progress.eventsOf(id).findLast(({ event }) => event === 'node_started');
      const latency_ms = Math.max(0, Date.now() - Date.parse(started?.ts ?? ''));
      const verdict = typeof output.verdict === 'string' ? output.verdict : undefined;
      progress.emit('node_completed', id, { verdict, latency_ms, output });
    } else if (this.#policyOf(node) === 'skip') {
      progress.emit('node_skipped', id, { reason: result.error });
    } else {
      const fallback = this.#policyOf(node) === 'fallback' ? node.fallback : undefined;
      progress.emit('node_failed', id, {
        error: result.error,
        attempt: progress.failuresOf(id) + 1,
        fallback,
      });
    }
    const output = progress.state.outputs[id];
    if (output) this.data.add(id, output);
    for (const { kind, from, to, case: verdict } of this.#frontier.finish(node)) {
      if (kind === 'edge') progress.emit('edge_traversed', from, { from, to }, verdict);
    }
  }

  #wait({ id, timeout_sec }: WorkflowNode, { message }: Waiting) {
    if (this.progress.state.waiting.some(({ node }) => node === id)) return;
    const expires_at = timeout_sec ? new Date(Date.now() + timeout_sec * 1000).toISOString() : undefined;
    this.progress.emit('node_waiting', id, { message, expires_at });
  }
}
