import type { Json } from '../../base/json.js';
import type { RunEvent } from './format.js';
import { sumUsage, type Usage, usageSchema } from './usage.js';

/** One try of one node. `input`, `config` and `output` are cut short when large; state.json has the whole output. */
export interface Attempt {
  node: string;
  type: string;
  /** From 1. */
  attempt: number;
  status: 'running' | 'waiting' | 'completed' | 'failed' | 'skipped' | 'cancelled';
  started_at: string;
  ended_at: string | null;
  input: Json;
  config: Json;
  output: Json;
  verdict: string | null;
  error: string | null;
  /** Null unless it asked a provider. */
  usage: Usage | null;
  sessions: string[];
  /** The path of what it printed, from the run's folder. */
  log_file: string | null;
}

export type LoggedAttempt = Attempt & {
  log: string | null;
  /** Set while an attempt goes on whose log has outgrown what a follower is shown. */
  log_is_cut?: true;
};

const STATUS_AFTER = new Map<string, Attempt['status']>([
  ['node_waiting', 'waiting'],
  ['node_completed', 'completed'],
  ['node_failed', 'failed'],
  ['node_skipped', 'skipped'],
  ['node_cancelled', 'cancelled'],
]);

const textOf = (value: Json | undefined) => (typeof value === 'string' && value ? value : null);

/** Every attempt of a run, in the order that they began. */
export function attemptsOf(events: readonly RunEvent[]): Attempt[] {
  const attempts: Attempt[] = [];
  const latest = new Map<string, Attempt>();
  for (const { ts, event, node = '', data = {} } of events) {
    const earlier = latest.get(node);
    const status = STATUS_AFTER.get(event);
    if (event === 'node_started') {
      const attempt: Attempt = {
        node,
        type: textOf(data.type) ?? '',
        attempt: (earlier?.attempt ?? 0) + 1,
        status: 'running',
        started_at: ts,
        ended_at: null,
        input: data.input ?? null,
        config: data.config ?? null,
        output: null,
        verdict: null,
        error: null,
        usage: null,
        sessions: [],
        log_file: textOf(data.log),
      };
      attempts.push(attempt);
      latest.set(node, attempt);
    } else if (earlier && event === 'turn_ended') {
      earlier.usage = sumUsage([earlier.usage ?? {}, usageSchema.safeParse(data.usage).data ?? {}]);
      earlier.sessions = [...new Set([...earlier.sessions, textOf(data.session) ?? ''])].filter(Boolean);
    } else if (earlier && status) {
      earlier.status = status;
      earlier.ended_at = status === 'waiting' ? null : ts;
      earlier.output = data.output ?? null;
      earlier.verdict = textOf(data.verdict);
      earlier.error = textOf(data.error ?? data.reason);
    }
  }
  return attempts;
}
