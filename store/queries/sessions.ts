import * as z from 'zod';
import type { Database } from '../base/database.js';
import { matchName } from '../base/text/match-name.js';
import type { Ledger } from '../ledger/ledger.js';
import { ALL_VERSIONS } from '../records/sessions/derived/versions.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import type { Measures } from '../records/sessions/session-index-schema.js';
import { OUTCOMES, type Summary } from '../records/sessions/summaries/summary.js';
import { figuresOf } from './figures.js';
import { pageOf, pagingInput, readCursor } from './paging.js';
import { defineQuery } from './query.js';
import { listConditions, sessionFilterInput, SESSIONS_WITH_PROJECTS } from './session-filter.js';

type TextColumn =
  | 'folder'
  | 'tree'
  | 'name'
  | 'short_id'
  | 'agent'
  | 'id'
  | 'source'
  | 'user'
  | 'title'
  | 'models'
  | 'users'
  | 'branches'
  | 'topics';

export type SessionRow = Measures &
  Record<TextColumn | 'project' | 'shown_id' | 'started_at' | 'ended_at', string> & {
    key: number;
    origin_id: string | null;
    origin_name: string | null;
    origin_title: string | null;
    branch: string | null;
    status: 'complete' | 'partial';
    reconstructed: 'all' | 'part' | null;
  } & Pick<Summary, 'outcome' | 'quality_score'>;

const ORIGIN_ID = 'coalesce(s.origin, s.found_origin)';
const OF_ORIGIN = `FROM sessions WHERE id = ${ORIGIN_ID} AND agent = s.agent ORDER BY name LIMIT 1`;

const SELECT_SESSIONS = `
  SELECT s.*, p.name AS project, p.shown_id,
    ${ORIGIN_ID} AS origin_id, (SELECT name ${OF_ORIGIN}) AS origin_name, (SELECT title ${OF_ORIGIN}) AS origin_title,
    (SELECT json_group_array(DISTINCT user) FROM totals WHERE credit = s.key) AS users,
    (SELECT json_group_array(DISTINCT branch) FROM totals WHERE credit = s.key AND branch NOT NULL) AS branches
  FROM ${SESSIONS_WITH_PROJECTS}`;

export function describeSession(row: SessionRow) {
  const { name, id, short_id, agent, project, user, title, branch, started_at, ended_at, status, source } =
    row;
  return {
    name,
    id,
    short_id,
    agent,
    project,
    project_id: row.shown_id,
    user,
    /** Everybody who worked in it, `user` first. */
    users: [...new Set([user, ...(JSON.parse(row.users) as string[])])],
    title,
    branch,
    /** Every branch that it worked on, `branch` first. */
    branches: [...new Set([branch ?? [], JSON.parse(row.branches) as string[]].flat())],
    started_at,
    ended_at,
    status,
    source,
    /** How much of it an agent wrote down afterwards, from memory. */
    reconstructed: row.reconstructed,
    /** These three come from a summary that an agent or a person wrote. */
    outcome: row.outcome,
    topics: JSON.parse(row.topics) as string[],
    quality_score: row.quality_score,
    path: row.folder,
    models: JSON.parse(row.models) as string[],
    /** The session that it was forked or resumed from; `name` and `title` are null if the ledger lacks that one. */
    origin:
      row.origin_id === null ? null : { id: row.origin_id, name: row.origin_name, title: row.origin_title },
    ...figuresOf(row),
    /** Changes whenever anything shown of the session does. */
    revision: [
      row.tree,
      project,
      row.users,
      user,
      ALL_VERSIONS,
      row.origin_name,
      row.origin_title,
      row.branches,
      row.active_seconds,
      row.prompts,
      row.model_calls,
      row.cost,
      row.unpriced_calls,
      row.incomplete_calls,
      row.approximate_calls,
      row.provisional_calls,
    ].join(),
  };
}

export type ListedSession = ReturnType<typeof describeSession>;

export const SESSION_ORDERS = ['newest', 'cost', 'active', 'tokens'] as const;

/** What each order sorts by, from the greatest down. */
const SORT_VALUES: Record<(typeof SESSION_ORDERS)[number], string> = {
  newest: 'started_at',
  cost: 'cost',
  active: 'active_seconds',
  tokens: 'input + output + cache_read + cache_creation',
};

const SCORE = 'must be a number from 0 to 1';

export const listSessions = defineQuery({
  description:
    'Sessions, newest first unless sorted otherwise, each with its whole tokens and cost. Subagents count within their parent.',
  input: z.object({
    ...sessionFilterInput,
    outcome: z.enum(OUTCOMES).optional().describe('The outcome in its written summary.'),
    topic: z.string().optional().describe('One of the topics in its written summary.'),
    min_quality: z
      .number(SCORE)
      .min(0, SCORE)
      .max(1, SCORE)
      .optional()
      .describe('The lowest quality score, from 0 to 1.'),
    sort: z.enum(SESSION_ORDERS).default('newest').describe('The greatest comes first.'),
    ...pagingInput,
  }),
  run: (ledger, { outcome, topic, min_quality, limit, cursor, sort, ...filter }) =>
    withSessionIndex(ledger, (database) => {
      const value = SORT_VALUES[sort];
      const after = readCursor(cursor, z.tuple([sort === 'newest' ? z.string() : z.number(), z.string()]));
      const where = listConditions(filter)
        .add('s.outcome = ?', outcome)
        .add('EXISTS (SELECT 1 FROM json_each(s.topics) WHERE value = ? COLLATE NOCASE)', topic)
        .add('s.quality_score >= ?', min_quality)
        .add(`(${value}, s.name) < (? ->> 0, ? ->> 1)`, after && JSON.stringify(after));
      const found = database.all<SessionRow & { sort_value: string | number }>(
        `SELECT *, ${value} AS sort_value FROM (
           ${SELECT_SESSIONS} WHERE ${where.sql} ORDER BY ${value} DESC, s.name DESC LIMIT ${limit + 1}
         ) ORDER BY sort_value DESC, name DESC`,
        ...where.values,
      );
      const { rows, next_cursor } = pageOf(found, limit, ({ sort_value, name }) => [sort_value, name]);
      return { sessions: rows.map(describeSession), next_cursor };
    }),
});

export const sessionNameInput = z
  .string()
  .describe("Any unique prefix or suffix of the session's name or id.");

export function sessionRowNamed(database: Database, given: string): SessionRow {
  const exact = database.get<SessionRow>(
    `${SELECT_SESSIONS} WHERE folder = 'sessions/' || substr(?1, 1, 7) || '/' || ?1`,
    given,
  );
  const namesOf = ({ name, id, short_id }: SessionRow) => [name, id, short_id];
  const kind = { noun: 'session', listCommand: 'daybook session list', namesOf };
  return exact ?? matchName(given, database.all<SessionRow>(`${SELECT_SESSIONS} ORDER BY s.name DESC`), kind);
}

/** The session that a user named. Its `path` is its folder. */
export const findSession = (ledger: Ledger, given: string) =>
  withSessionIndex(ledger, (database) => describeSession(sessionRowNamed(database, given)));
