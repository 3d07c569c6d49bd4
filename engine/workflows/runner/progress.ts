import type { JsonObject } from '../../../store/base/json.js';
import type { EndStatus, RunError, RunEvent, RunState } from '../../../store/records/runs/format.js';
import { sumUsage, usageSchema } from '../../../store/records/runs/usage.js';

/** Where a run's events go as they happen. */
export interface EventSink {
  append(event: RunEvent): void;
  /** Resolves once everything appended so far would survive a power cut. */
  saved(): Promise<void>;
}

export interface Ending {
  status: EndStatus;
  error?: RunError;
}

/** An ending that no node caused, such as a cancellation. */
export const endedBy = (status: EndStatus, message: string): Ending => ({
  status,
  error: { node: '', type: '', message },
});

const END_EVENTS = {
  success: 'workflow_completed',
  failed: 'workflow_failed',
  cancelled: 'workflow_cancelled',
  dropped: 'workflow_dropped',
  interrupted: 'workflow_interrupted',
} as const;

const text = (value: unknown) => (typeof value === 'string' ? value : '');

/** A run's events, and the state that they have led to. Nothing else changes a run. */
export class Progress {
  readonly state: RunState;
  readonly events: RunEvent[] = [];
  /** The run as this process first knew it. The later events lead from there to `state`. */
  readonly beginning: { state: RunState; events: readonly RunEvent[] };
  sink: EventSink | undefined;
  onEvent: ((event: RunEvent) => void) | undefined;
  readonly #byNode = new Map<string, RunEvent[]>();

  /** `earlier` are the events that `state` already reflects. */
  constructor(state: RunState, earlier: readonly RunEvent[] = []) {
    this.beginning = { state, events: earlier };
    // A node may be called __proto__.
    this.state = { ...state, outputs: Object.assign(Object.create(null) as object, state.outputs) };
    for (const event of earlier) this.#remember(event);
  }

  emit(event: string, node?: string, data?: JsonObject, verdict?: string) {
    const line = { ts: new Date().toISOString(), event, node, case: verdict, data };
    this.apply(line);
    this.sink?.append(line);
    this.onEvent?.(line);
  }

  end({ status, error }: Ending) {
    for (const node of this.state.current) this.emit('node_cancelled', node);
    this.emit(
      END_EVENTS[status],
      error?.node || undefined,
      error && { error: error.message, type: error.type },
    );
  }

  warn(message: string, node?: string) {
    if (!this.state.warnings.includes(message)) this.emit('warning', node, { message });
  }

  apply(event: RunEvent) {
    Object.assign(this.state, changesOf(this.state, event), { updated_at: event.ts });
    this.#remember(event);
  }

  eventsOf(node: string): readonly RunEvent[] {
    return this.#byNode.get(node) ?? [];
  }

  /** How many of a node's attempts have failed. */
  failuresOf(node: string) {
    return this.eventsOf(node).filter(({ event }) => event === 'node_failed').length;
  }

  lastErrorOf(node: string) {
    return text(this.eventsOf(node).findLast(({ event }) => event === 'node_failed')?.data?.error);
  }

  /** What counts against the deadline: no time in a queue or a pause, and none while no engine ran. */
  get activeMs() {
    return this.events.reduce((sum, { ts, event }, at) => {
      const previous = this.events[at - 1];
      const wasActive = previous && !/^(workflow_(started|resumed)|node_decided)$/.test(event);
      return wasActive ? sum + Math.max(0, Date.parse(ts) - Date.parse(previous.ts)) : sum;
    }, 0);
  }

  #remember(event: RunEvent) {
    this.events.push(event);
    if (event.node !== undefined) this.#byNode.set(event.node, [...this.eventsOf(event.node), event]);
  }
}

function changesOf(state: RunState, { ts, event, node = '', data = {} }: RunEvent): Partial<RunState> {
  const others = () => state.waiting.filter((wait) => wait.node !== node);
  const left = (output?: JsonObject) => {
    if (output) state.outputs[node] = output;
    return { current: state.current.filter((id) => id !== node), waiting: others() };
  };
  switch (event) {
    case 'workflow_started':
      return { status: 'running', started_at: ts };
    case 'workflow_resumed':
      return { status: 'running' };
    case 'workflow_paused':
      return { status: 'paused' };
    case 'warning':
      return { warnings: [...state.warnings, text(data.message)] };
    case 'node_started':
      return { current: [...new Set([...state.current, node])] };
    case 'turn_ended': {
      const sessions = [...new Set([...(state.sessions ?? []), text(data.session)])].filter(Boolean);
      return { usage: sumUsage([state.usage ?? {}, usageSchema.parse(data.usage)]), sessions };
    }
    case 'node_waiting': {
      const wait = {
        node,
        message: text(data.message),
        since: ts,
        expires_at: text(data.expires_at) || undefined,
      };
      return { waiting: [...others(), wait] };
    }
    case 'node_decided':
      return { waiting: others(), status: 'queued' };
    case 'node_completed':
      return { ...left(data.output as JsonObject), completed: [...state.completed, node] };
    case 'node_skipped':
      return { ...left({ error: data.reason }), skipped: [...state.skipped, node] };
    case 'node_failed':
      if (data.retrying) return {};
      return { ...left(data.fallback ? { error: data.error } : undefined), failed: [...state.failed, node] };
    case 'node_cancelled':
      return left();
  }
  const status = (Object.keys(END_EVENTS) as EndStatus[]).find((status) => END_EVENTS[status] === event);
  const error =
    data.error === undefined ? undefined : { node, type: text(data.type), message: text(data.error) };
  return status ? { status, error, ended_at: ts } : {};
}
