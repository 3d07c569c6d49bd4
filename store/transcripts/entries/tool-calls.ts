import type { Entry, TranscriptSink } from '../types.js';
import { changesFromInput } from './tool-entry.js';

export type Outcome = Pick<
  Entry,
  'tool_output' | 'is_error' | 'exit_code' | 'changes' | 'images' | 'spawned' | 'todos'
>;

/** A call with its result. A failed call changed nothing; otherwise its arguments stand in for a diff. */
export function withOutcome(call: Entry, outcome: Outcome): Entry {
  const is_error = Boolean(outcome.is_error || outcome.exit_code);
  const changes = is_error ? undefined : (outcome.changes ?? changesFromInput(call));
  return { ...call, ...outcome, is_error, changes };
}

/** Joins calls with their results, whichever comes first and however often each is repeated. */
export class ToolCalls {
  readonly #open = new Map<string, Entry>();
  readonly #early = new Map<string, (call: Entry) => Outcome>();
  readonly #finished = new Set<string>();

  constructor(private readonly sink: TranscriptSink) {}

  start(call: Entry) {
    if (this.#finished.has(call.id)) return;
    this.#open.set(call.id, call);
    const outcomeOf = this.#early.get(call.id);
    if (outcomeOf) this.finish(call.id, outcomeOf);
    else this.sink.entry(call);
  }

  finish(id: string, outcomeOf: (call: Entry) => Outcome) {
    const call = this.#open.get(id);
    if (!call) {
      if (!this.#finished.has(id)) this.#early.set(id, outcomeOf);
      return;
    }
    this.#open.delete(id);
    this.#early.delete(id);
    this.#finished.add(id);
    this.sink.entry(withOutcome(call, outcomeOf(call)));
  }
}
