import * as z from 'zod';
import type { SqlValue } from '../base/database.js';
import { readTimeRange, timeRangeInput } from './time-range.js';

const filter = (description: string) => z.string().optional().describe(description);

export const sessionFilterInput = {
  project: filter("A project's name, remote or folder."),
  agent: filter('Such as claude or codex.'),
  model: filter("A model's id, with or without its date."),
  provider: filter("The model's maker, such as anthropic."),
  user: filter('Who worked in it.'),
  branch: filter("The code repository's branch."),
  names: z.array(z.string()).optional().describe('Only the sessions that have these whole names.'),
  ...timeRangeInput,
};

export type SessionFilter = z.output<z.ZodObject<typeof sessionFilterInput>>;

/** The tables that `sessionConditions` speak of. */
export const SESSIONS_WITH_PROJECTS = 'sessions s JOIN projects p USING (project_id)';

/** Conditions that must all hold, with their values. */
export class Conditions {
  readonly #clauses = ['1'];
  readonly values: SqlValue[] = [];

  /** Adds `clause` unless `value` is undefined. Every `?` in it stands for the value. */
  add(clause: string, value: SqlValue | undefined) {
    if (value === undefined) return this;
    this.#clauses.push(`(${clause.replaceAll('?', `?${this.values.push(value)}`)})`);
    return this;
  }

  get sql() {
    return this.#clauses.join(' AND ');
  }
}

/** What a session's own fields must be. */
export const sessionConditions = ({ project, agent, names }: SessionFilter) =>
  new Conditions()
    .add(
      `p.shown_id IN (SELECT shown_id FROM projects WHERE ? COLLATE NOCASE IN (name, project_id, shown_id)
         OR NOT EXISTS (SELECT 1 FROM projects WHERE name = ? COLLATE NOCASE)
         AND substr(replace(project_id, '\\', '/'), -length(?) - 1) = '/' || ? COLLATE NOCASE)`,
      project,
    )
    .add('s.agent = ? COLLATE NOCASE', agent)
    .add('s.name IN (SELECT value FROM json_each(?))', names && JSON.stringify(names));

export const isModel = (column: string) =>
  `${column} = ? COLLATE NOCASE OR substr(${column}, 1, length(?)) = ? COLLATE NOCASE
     AND substr(${column}, length(?) + 1) GLOB '-20[0-9][0-9]*'`;

export const isPerson = (column: string) =>
  `${column} = coalesce((SELECT person FROM people WHERE alias = ?), ?) COLLATE NOCASE`;

export const isProvider = (column: string) =>
  `${column} IN (SELECT model FROM models WHERE provider = ? COLLATE NOCASE)`;

/** The sessions in which the person, the branch and the model had a part, and that were active at some time in the range. */
export function listConditions(filter: SessionFilter) {
  const { from, to } = readTimeRange(filter);
  const iso = (time?: number) => (time === undefined ? undefined : new Date(Math.max(0, time)).toISOString());
  const anyModel = (test: string) => `EXISTS (SELECT 1 FROM json_each(s.models) WHERE ${test})`;
  const anyCall = (test: string) => `EXISTS (SELECT 1 FROM totals t WHERE t.credit = s.key AND ${test})`;
  return sessionConditions(filter)
    .add(`${isPerson('s.user')} OR ${anyCall(isPerson('t.user'))}`, filter.user)
    .add(`s.branch = ? OR ${anyCall('t.branch = ?')}`, filter.branch)
    .add(anyModel(isModel('value')), filter.model)
    .add(anyModel(isProvider('value')), filter.provider)
    .add('s.ended_at >= ?', iso(from))
    .add('s.started_at < ?', iso(to));
}
