import * as z from 'zod';
import { lookAlikes } from '../records/sessions/projects/look-alikes.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { type Measures, SUMS } from '../records/sessions/session-index-schema.js';
import { figuresOf } from './figures.js';
import { defineQuery } from './query.js';
import { SESSIONS_WITH_PROJECTS } from './session-filter.js';

const MOST_FILES = 25;

type ProjectRow = Measures & Record<'id' | 'name' | 'first_at' | 'last_at', string> & { sessions: number };

interface FileRow {
  path: string;
  sessions: number;
  added: number;
  removed: number;
}

export const listProjects = defineQuery({
  description:
    'Every project, most recently active first, with its totals and the files that agents changed most. `look_alikes` are those that seem to be one.',
  input: z.object({}),
  run: (ledger) =>
    withSessionIndex(ledger, (database) => {
      const rows = database.all<ProjectRow>(
        `SELECT p.shown_id AS id, p.name, count(DISTINCT short_id) AS sessions,
           min(started_at) AS first_at, max(ended_at) AS last_at, ${SUMS}
         FROM ${SESSIONS_WITH_PROJECTS} GROUP BY p.shown_id ORDER BY last_at DESC, p.name`,
      );
      const filesOf = (id: string) =>
        database.all<FileRow>(
          `SELECT path, count(*) AS sessions, sum(added) AS added, sum(removed) AS removed
           FROM ${SESSIONS_WITH_PROJECTS} CROSS JOIN files ON files.session = s.key WHERE p.shown_id = ?
           GROUP BY path ORDER BY 2 DESC, sum(added + removed) DESC, path LIMIT ${MOST_FILES}`,
          id,
        );
      const projects = rows.map((row) => {
        const { id, name, sessions, first_at, last_at } = row;
        return { id, name, sessions, first_at, last_at, ...figuresOf(row), files: filesOf(id) };
      });
      return { projects, look_alikes: lookAlikes(database) };
    }),
});
