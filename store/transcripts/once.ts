import type { ModelCall, TranscriptSink } from './types.js';

type Holder = Pick<ModelCall, 'subagent' | 'inherited'>;

/** A subagent that replays another's history does not take it over, unless that was the copy. */
const mayReplace = (kept: Holder, next: Holder) =>
  kept.subagent === next.subagent ||
  next.subagent === undefined ||
  (kept.subagent !== undefined && Boolean(kept.inherited) && !next.inherited);

/**
 * A sink for all the streams of one session. Several may hold one record, each more or less complete: it
 * stays with whoever said it first, in its fullest version.
 */
export function onceAcrossStreams(sink: TranscriptSink): TranscriptSink {
  const entries = new Map<string, Holder & { hasResult: boolean }>();
  const calls = new Map<string, Holder & { output: number }>();
  return {
    entry(entry) {
      const { id, subagent, inherited, is_error } = entry;
      const kept = entries.get(id);
      if (kept && (!mayReplace(kept, entry) || (kept.hasResult && is_error === undefined))) return;
      entries.set(id, { subagent, inherited, hasResult: is_error !== undefined });
      sink.entry(entry);
    },
    call(call) {
      const kept = calls.get(call.id);
      if (kept && call.output < kept.output) return;
      const { subagent, inherited } = kept && !mayReplace(kept, call) ? kept : call;
      calls.set(call.id, { subagent, inherited, output: call.output });
      sink.call({ ...call, subagent, inherited });
    },
    facts: (facts) => sink.facts(facts),
    subagent: (id, about) => sink.subagent(id, about),
    unknown: (type) => sink.unknown(type),
  };
}
