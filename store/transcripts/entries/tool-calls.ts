import type { Entry, TranscriptSink } from '../types.js';
import { changesFromInput } from './tool-entry.js';

export type Outcome = Pick<
  Entry,
  'tool_output' | 'is_error' | 'declined' | 'reply' | 'exit_code' | 'changes' | 'images' | 'spawned' | 'todos'
>;

/** A call with its result. A failed or declined call changed nothing; otherwise its arguments stand in for a diff. */
export function withOutcome(call: Entry, outcome: Outcome): Entry {
  const is_error = !outcome.declined && Boolean(outcome.is_error || outcome.exit_code);
  const changes = is_error || outcome.declined ? undefined : (outcome.changes ?? changesFromInput(call));
  return Object.assign({}, call, outcome, { is_error, changes });
}

/** Joins calls with their results, whichever comes first and however often each is repeated. */
export class ToolCalls {
  readonly #open = new Map<string, Entry>();
  readonly #early = new Map<string, (call: Entry) => Outcome>();
  /** The entry that each key last finished: some models use a key again for a later call. */
  readonly #finished = new Map<string, string>();

  constructor(private readonly sink: Pick<TranscriptSink, 'entry'>) {}

  /** `key` is what the call's result will name it by. */
  start(key: string, call: Entry) {
    if (this.#finished.get(key) === call.id) return;
    this.#open.set(key, call);
    const outcomeOf = this.#early.get(key);
    if (outcomeOf) this.finish(key, outcomeOf);
    else this.sink.entry(call);
  }

  /** `standIn` shows a result whose call has not come, and may never, as when a transcript lacks its beginning. */
  finish(key: string, outcomeOf: (call: Entry) => Outcome, standIn?: () => Entry | undefined) {
    const call = this.#open.get(key);
    if (!call) {
      if (this.#finished.has(key)) return;
      this.#early.set(key, outcomeOf);
      const unknown = standIn?.();
      if (unknown) this.sink.entry(withOutcome(unknown, outcomeOf(unknown)));
      return;
    }
    this.#open.delete(key);
    this.#early.delete(key);
    this.#finished.set(key, call.id);
    this.sink.entry(withOutcome(call, outcomeOf(call)));
  }
}

/** For formats whose results need not name their call: such a result answers the oldest of its tool. */
export class UnansweredCalls {
  readonly #calls: { key: string | undefined; call: Entry }[] = [];

  add(key: string | undefined, call: Entry) {
    this.#calls.push({ key, call });
  }

  take(key: string | undefined, toolName: string | undefined) {
    const at = this.#calls.findIndex((open) =>
      key ? open.key === key : !toolName || open.call.tool_name === toolName,
    );
    return at === -1 ? undefined : this.#calls.splice(at, 1)[0]?.call;
  }
}
