import type { Entry } from '../../transcripts/types.js';
import type { StoredSession } from './meta.js';
import { replaySession, sinkOf } from './streams.js';
import { TurnBuilder } from './turns.js';

interface Subagent {
  id: string;
  type?: string;
  description?: string;
  spawned_by?: string;
}

/** A whole session in memory: every entry in reading order, with the turn that it is part of. */
export async function readTranscript(session: StoredSession) {
  const entries = new Map<string, Entry>();
  const subagents = new Map<string, Subagent>();
  const turns = new TurnBuilder();
  const sink = sinkOf({
    entry(entry) {
      entries.set(entry.id, entry);
      // Only where each entry belongs is wanted here, and hashing its text would be most of the work.
      const { id, ts, type, inherited, follows } = entry;
      turns.entry({
        id,
        ts,
        type,
        inherited,
        follows,
        subagent: entry.subagent,
        spawned: entry.spawned,
        content: '',
      });
      const { subagent, spawned } = entry;
      if (subagent !== undefined && !subagents.has(subagent)) subagents.set(subagent, { id: subagent });
      if (spawned !== undefined) sink.subagent(spawned, { spawned_by: entry.id });
    },
    subagent(id, about) {
      subagents.set(id, { id, ...subagents.get(id), ...withoutUndefined(about) });
      if (about.spawned_by) turns.spawned(id, about.spawned_by);
    },
  });
  await replaySession(session, sink);
  const { turnOf } = turns.build();
  return {
    entries: [...entries.values()].map((entry) => ({ turn: turnOf.get(entry.id)?.id ?? null, ...entry })),
    subagents: [...subagents.values()],
  };
}

export const withoutUndefined = <T extends object>(value: T) =>
  Object.fromEntries(Object.entries(value).filter(([, field]) => field !== undefined)) as T;
