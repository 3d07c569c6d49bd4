import { setTimeout as sleep } from 'node:timers/promises';
import { describeError, isPassingFault } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { hasEnded, type RunEvent, runFolder, type RunState } from '../../../store/records/runs/format.js';
import type { RunRecord } from '../../../store/records/runs/write.js';
import {
  isTableNode,
  type NodeOf,
  type NodeType,
  startsProcess,
  type WorkflowNode,
} from '../../../store/records/workflows/schema/nodes.js';
import type { TemplateContext } from '../../../store/records/workflows/template/context.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { printedBy } from '../../../store/redact/printed/commands.js';
import type { Redactor } from '../../../store/redact/types.js';
import { runNode } from '../nodes/index.js';
import { type Host, type NodeContext, type RunNode, timedOut } from '../nodes/node.js';
import { RunData, type RunValues } from '../nodes/run-data.js';
import type { WorkerPool } from '../workers/worker-pool.js';
import { AttemptLog, logFileOf } from './attempt-log.js';
import { Waiting } from './attempts.js';
import { describeStarts } from './describe-starts.js';
import { hasBegun, hostsOf } from './host.js';
import { guardMarks } from './marks.js';
import { printerOfStep } from './printer.js';
import { endedBy, Progress } from './progress.js';
import { refuseEndlessRestarts } from './restarts.js';
import type { RunServices } from './run-services.js';
import { type Outcome, Walk } from './walk.js';
import { Workspace } from './workspace.js';

/** What the journal knows of a run besides its state and events. */
export interface RunNotes {
  /** The remote has not yet accepted its claim, so it may not start. */
  unclaimed?: boolean;
  /** For a run that goes on from the ledger: the nodes whose outputs came from there, as its payload did. */
  stored?: string[];
  /** The interrupted run whose table writes it must not repeat. */
  writesAs?: string;
  /** Whoever records the run must hide these, whatever secrets that process has itself. */
  secrets?: string[];
  /** Redacted, by path from the run's folder. */
  logs?: Record<string, string>;
}

const FAULT_PAUSE_MS = 1000;

/** A run that this process holds, with its unredacted values. */
export class Run {
  readonly progress: Progress;
  readonly workspace: Workspace;
  readonly folder: string;
  readonly notes: RunNotes = {};
  onNote: ((notes: RunNotes) => void) | undefined;
  /** Whether its process is a long-running engine, which can wait for a fault of the machine to pass. */
  isPatient = false;
  /** Whether it came from the journal of a process that has ended. */
  wasLeftBehind = false;
  /** The logs of the attempts under way. */
  readonly liveLogs = new Map<string, AttemptLog>();
  #walk: Walk | undefined;
  #stopped: Outcome | undefined;
  #isDraining = false;
  #payloadLength: number | undefined;

  constructor(
    private readonly ledger: Ledger,
    readonly workflow: Workflow,
    state: RunState,
    events: readonly RunEvent[] = [],
  ) {
    this.progress = new Progress(state, events);
    this.workspace = new Workspace(ledger, state.run_id, workflow);
    this.folder = runFolder(state);
  }

  get id() {
    return this.state.run_id;
  }

  get state() {
    return this.progress.state;
  }

  /** As JSON. */
  get payloadLength() {
    return (this.#payloadLength ??= JSON.stringify(this.state.event.payload).length);
  }

  get hasEnded() {
    return hasEnded(this.state.status);
  }

  /** Whether nothing more will happen to it here, unless somebody approves it. */
  get isAtRest() {
    return this.hasEnded || this.state.status === 'paused';
  }

  note(notes: RunNotes) {
    Object.assign(this.notes, notes, notes.logs && { logs: { ...this.notes.logs, ...notes.logs } });
    this.onNote?.(notes);
  }

  hideSecrets(secrets: readonly string[]) {
    const known = this.notes.secrets ?? [];
    const added = secrets.filter((secret) => secret && !known.includes(secret));
    if (added.length) this.note({ secrets: [...known, ...added] });
  }

  /** Tries a write again for as long as the machine is at fault, and the run is meant to go on. */
  async patiently<T>(write: () => T | Promise<T>, signal?: AbortSignal): Promise<T> {
    for (;;) {
      try {
        return await write();
      } catch (error) {
        if (!this.isPatient || this.#isDraining || this.#stopped || !isPassingFault(error)) throw error;
        await sleep(FAULT_PAUSE_MS, undefined, { signal });
      }
    }
  }

  /** Continues the run from where it stands. A failure is returned as an outcome, and never thrown. `rules` are the machine's redaction rules. */
  async advance(services: RunServices, rules: Redactor): Promise<Outcome> {
    this.#emitStart();
    for (const warning of services.warningsOf(this.workflow)) this.progress.warn(warning);
    try {
      if (this.wasLeftBehind) await refuseEndlessRestarts(this.workflow, this.progress);
      this.hideSecrets(await services.secretsOf(this.workflow));
      const values = await services.valuesOf(this.workflow);
      const redactor = services.withSecretsOf(this, rules);
      const workerPool = this.workflow.definition.graph.nodes.some(startsProcess)
        ? await services.workerPool()
        : undefined;
      if (this.#stopped) return this.#stopped;
      const hostOf = hostsOf({
        progress: this.progress,
        maxCost: this.workflow.definition.max_cost_usd,
        stop: (ending) => this.stop(ending),
        isStopping: () => this.#isDraining,
        secrets: () => this.notes.secrets ?? [],
        hideSecrets: (secrets) => this.hideSecrets(secrets),
        redactor: () => services.withSecretsOf(this, redactor),
      });
      const execute = (node: WorkflowNode, data: TemplateContext, signal: AbortSignal) =>
        node.type === 'approval'
          ? this.#approval(node, data)
          : this.#attempt(node, data, signal, hostOf(node.id), startsProcess(node) ? workerPool : undefined);
      this.#walk = new Walk(
        this.workflow,
        this.progress,
        this.#data(values, redactor),
        execute,
        workerPool && startsProcess,
      );
      if (this.#isDraining) this.#walk.drain();
      return await this.#walk.run();
    } catch (error) {
      return this.#stopped ?? endedBy('failed', describeError(error));
    } finally {
      this.#walk = undefined;
    }
  }

  stop(outcome: Outcome) {
    this.#stopped ??= outcome;
    this.#walk?.stop(outcome);
  }

  drain() {
    this.#isDraining = true;
    this.#walk?.drain();
  }

  /** The run as it stands now. Later events leave the result as it is. */
  record(): RunRecord {
    const state = { ...this.state, outputs: { ...this.state.outputs } };
    const logs = new Map(Object.entries(this.notes.logs ?? {}));
    return {
      state,
      events: describeStarts(this.workflow, state, this.progress.events, logs),
      logs,
      ...(this.isAtRest && this.workspace.readArtifacts()),
    };
  }

  #emitStart() {
    const { event, entry, trigger_index } = this.state;
    if (this.progress.events.some(({ event }) => event === 'workflow_started')) {
      return this.progress.emit('workflow_resumed');
    }
    const trigger = this.workflow.definition.triggers[trigger_index ?? -1];
    this.progress.emit('workflow_started', undefined, {
      trigger: event.type,
      trigger_id: trigger?.id ?? '',
      trigger_type: trigger?.type ?? event.type,
      entry_node: entry,
      id_source: 'generated',
    });
  }

  #data(values: RunValues, redactor: Redactor) {
    const { state, notes } = this;
    if (!notes.stored) return new RunData(this.workflow, state, values);
    const guard = (value: JsonObject, what: string, advice: string) =>
      guardMarks(value, redactor, () => {
        const message = `${what} was redacted in the ledger, so it cannot be used as data. ${advice}`;
        this.stop(endedBy('failed', message));
        throw new Error(message);
      });
    const outputs = Object.entries(state.outputs).map(([id, output]) => {
      const advice = `Retry from that node: daybook runs retry ${this.id} --from ${id}`;
      return [
        id,
        notes.stored?.includes(id) ? guard(output, `Part of the output of "${id}"`, advice) : output,
      ] as const;
    });
    const advice = `Start again from "${state.entry}" with the real input: daybook run ${state.workflow_id}`;
    const event = {
      ...state.event,
      payload: guard(state.event.payload, "Part of the run's payload", advice),
    };
    return new RunData(this.workflow, { ...state, event, outputs: Object.fromEntries(outputs) }, values);
  }

  #approval(node: NodeOf<'approval'>, data: TemplateContext): JsonObject | Waiting {
    const latest = this.progress.eventsOf(node.id).at(-1);
    if (latest?.event !== 'node_decided') return new Waiting(renderTemplate(node.message, data));
    const { action, by = '', comment = '' } = latest.data ?? {};
    if (action === 'expire') throw new Error(timedOut(node.timeout_sec));
    const approved = action === 'approve';
    return { verdict: approved ? 'approved' : 'rejected', result: approved, by, comment };
  }

  async #attempt(
    node: WorkflowNode,
    data: TemplateContext,
    signal: AbortSignal,
    host: Host,
    workerPool?: WorkerPool,
  ) {
    const number = this.progress.failuresOf(node.id) + 1;
    const file = logFileOf(node.id, number);
    const attempt = {
      id: `${this.id}-${node.id}-${number}`,
      hasBegun: hasBegun(this.progress, node.id),
      patiently: <T>(write: () => Promise<T>) => this.patiently(write, signal),
    };
    const run: RunNode<NodeType> = workerPool
      ? (_, context) => workerPool.run(node, context, attempt)
      : runNode;
    const log = new AttemptLog();
    const printer = printerOfStep(node, data);
    const context: NodeContext = {
      data,
      signal,
      host,
      ledger: this.ledger,
      runId: this.id,
      writesAs: this.notes.writesAs,
      workflow: this.workflow,
      scratchFolder: () => this.workspace.scratchFolder(this.workflow.files),
      artifactsFolder: () => this.workspace.artifactsFolder(),
      log: (stream, text) => {
        if (text) this.liveLogs.set(file, log);
        log.add(stream, text);
        // The live log must not show it either.
        if (printer && text.includes('\n')) this.hideSecrets(printedBy(printer, log.soFar, true));
      },
    };
    let hasFailed = true;
    try {
      // A table remembers which node has written to it, so trying again doubles nothing.
      const output = await (isTableNode(node)
        ? this.patiently(() => run(node, context), signal)
        : run(node, context));
      hasFailed = Boolean(output.exit_code);
      return output;
    } finally {
      if (printer) this.hideSecrets(printedBy(printer, log.whole, hasFailed));
      if (this.liveLogs.delete(file)) this.note({ logs: { [file]: log.finish(host.redactor()) } });
    }
  }
}
