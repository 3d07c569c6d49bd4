// The rows of the session index's table `items`: a session's prompts, tool calls and model calls.
import type { Database, SqlValue } from '../../base/database.js';
import type { PriceList } from '../../transcripts/prices/price.js';
import { activeSecondsAfter } from './active-time.js';
import { CALL_MEASURES, measuresOfCall } from './call-measures.js';
import type { SessionMeta } from './meta.js';
import { ownersOfTurns } from './people/turn-owners.js';
import { CLAIM, type Measures } from './session-index-schema.js';
import type { ShortEntry } from './short-entries.js';
import type { Summary } from './summaries/summary.js';
import type { Turn } from './turns.js';
import type { Usage } from './usage.js';

export interface IndexedSession {
  folder: string;
  tree: string;
  meta: SessionMeta;
  turns: Turn[];
  usage: Usage[];
  entries: ShortEntry[];
  summary: Summary;
}

interface Item {
  /** It begins with a letter for its kind, since an agent may give a message and its call one id. */
  id: string;
  claim: number;
  turn: string | null;
  subagent?: string;
  time: number;
  model: string;
  branch: string | undefined;
  measures: Partial<Measures>;
}

const COLUMNS = [
  'session',
  'credit',
  'id',
  'claim',
  'turn',
  'subagent',
  'time',
  'model',
  'branch',
  'user',
  'active_seconds',
];
const ACTION_MEASURES = [
  'prompts',
  'unmetered_prompts',
  'tool_calls',
  'failed_tool_calls',
  'declined_tool_calls',
] as const;

export function addItems(database: Database, key: number, session: IndexedSession, prices: PriceList) {
  const { meta, turns, entries } = session;
  const calls = modelCallsOf(session, prices);
  const actions = actionsOf(session);
  const owners = ownersOfTurns(
    meta,
    turns.map(({ id }) => id),
  );
  const active = activeSecondsAfter(
    [...actions, ...calls],
    entries.flatMap(({ ts }) => (ts === null ? [] : Date.parse(ts))),
  );
  const insert = (items: Item[], measures: readonly (keyof Measures)[]) => {
    const rows = items.map((item): SqlValue[] => {
      const { id, claim, turn, subagent = null, time, model, branch = null } = item;
      const user = owners.get(turn ?? '') ?? meta.user;
      const place = [key, key, `${meta.agent} ${id}`, claim, turn, subagent, time, model, branch, user];
      return [...place, active.get(item) ?? 0, ...measures.map((measure) => item.measures[measure] ?? 0)];
    });
    database.insert('items', [...COLUMNS, ...measures], rows);
  };
  insert(calls, CALL_MEASURES);
  insert(actions, ACTION_MEASURES);
}

/** Finds the time of a call, at whose prices it counts. Its turn's or its session's stands in if it has none. */
export function timesOfCalls({ meta, turns }: Pick<IndexedSession, 'meta' | 'turns'>) {
  const startOf = new Map(turns.map(({ id, ts }) => [id, ts]));
  return ({ ts, turn = '' }: Usage) => ts ?? startOf.get(turn) ?? meta.started_at;
}

function modelCallsOf(session: IndexedSession, prices: PriceList) {
  const timeOf = timesOfCalls(session);
  return session.usage.map((call): Item => {
    const { id, turn = null, subagent, model, inherited, branch } = call;
    const ts = timeOf(call);
    const claim = inherited === 'maybe' ? CLAIM.maybeCopied : inherited ? CLAIM.copied : CLAIM.own;
    const measures = measuresOfCall(call, ts, prices);
    return { id: `m${id}`, claim, turn, subagent, time: Date.parse(ts), model, branch, measures };
  });
}

/** Each turn's prompt and tool calls. */
function actionsOf({ meta, turns, usage, entries }: IndexedSession) {
  // They go to the model that answered, so that groups by model add up too.
  const modelOf = new Map(usage.filter(({ subagent }) => !subagent).map(({ turn, model }) => [turn, model]));
  const entryOf = new Map(entries.map((entry) => [entry.id, entry]));
  return turns.flatMap(({ id: turn, ts, prompt, inherited, tools, failed }) => {
    const item = (kind: string, id: string, measures: Item['measures']): Item => ({
      id: kind + id,
      claim: inherited ? CLAIM.copied : CLAIM.own,
      turn,
      time: Date.parse(entryOf.get(id)?.ts ?? ts ?? meta.started_at),
      model: modelOf.get(turn) ?? meta.models[0] ?? '',
      branch: entryOf.get(id)?.branch,
      measures,
    });
    const asked = Number(prompt !== null);
    const failures = new Set(failed);
    const toolCalls = tools.map((id) =>
      item('c', id, {
        tool_calls: 1,
        failed_tool_calls: Number(failures.has(id)),
        declined_tool_calls: Number(entryOf.get(id)?.declined ?? false),
      }),
    );
    return [item('t', turn, { prompts: asked, unmetered_prompts: usage.length ? 0 : asked }), ...toolCalls];
  });
}
