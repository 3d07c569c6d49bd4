import * as z from 'zod';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { defineQuery } from './query.js';

export const filterNames = defineQuery({
  description:
    "What filters need besides the sessions: the other names of projects and people, and each model's maker.",
  input: z.object({}),
  run: (ledger) =>
    withSessionIndex(ledger, (database) => ({
      projects: database.all<Record<'project_id' | 'shown_id' | 'name', string>>(
        'SELECT project_id, shown_id, name FROM projects ORDER BY project_id',
      ),
      // These two tables keep the rows of deleted sessions, which must not reach a site.
      people: database.all<Record<'alias' | 'person', string>>(
        'SELECT alias, person FROM people WHERE person IN (SELECT user FROM totals UNION SELECT user FROM sessions) ORDER BY alias',
      ),
      models: database.all<{ model: string; provider: string | null }>(
        `SELECT model, provider FROM models
       WHERE model IN (SELECT value FROM sessions, json_each(sessions.models)) ORDER BY model`,
      ),
    })),
});

export type FilterNames = Awaited<ReturnType<typeof filterNames>>;
