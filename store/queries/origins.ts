// Which sessions are behind a file or a line, as far as the ledger alone can tell.
import * as z from 'zod';
import { withIndex } from '../ledger/indexes.js';
import type { Ledger } from '../ledger/ledger.js';
import { readCheckpoint } from '../records/checkpoints/checkpoint.js';
import { checkpointIndex } from '../records/checkpoints/checkpoint-index.js';
import { authoredLines, hashLine } from '../records/checkpoints/lines.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { describeTurns } from './checkpoints.js';
import { pageOf, pagingInput, readCursor } from './paging.js';
import { defineQuery } from './query.js';
import { listConditions, sessionFilterInput, SESSIONS_WITH_PROJECTS } from './session-filter.js';
import type { SessionRow } from './sessions.js';

const fileInput = z
  .string()
  .trim()
  .min(1)
  .describe("The file's path within its project, or the end of that, or its whole path.");

const withSlashes = (path: string) => path.replaceAll('\\', '/').replace(/^\.\//, '');

/** Either path may be the longer one. */
const isSameFile = (column: string) =>
  `substr('/' || ${column}, -length(?) - 1) = '/' || ? OR ((? GLOB '/*' OR ? GLOB '[A-Za-z]:/*') AND substr(?, -length(${column}) - 1) = '/' || ${column})`;

const commitsWithFile = `SELECT path, substr(key, 6) AS file FROM links WHERE key GLOB 'file:*'
  AND (${isSameFile('substr(key, 6)').replaceAll('?', '?1')})`;

type FileRow = Record<'name' | 'title' | 'project' | 'agent' | 'user' | 'started_at' | 'files', string> &
  Pick<SessionRow, 'reconstructed'>;

export const fileSessions = defineQuery({
  description:
    'The sessions that changed a file, newest first. `files` has the lines that it added and removed, and is empty when only a commit shows the change.',
  input: z.object({ file: fileInput, ...sessionFilterInput, ...pagingInput }),
  async run(ledger, { file, limit, cursor, ...filter }) {
    const path = withSlashes(file);
    const committed = (await linesCommittedTo(ledger, path)).flatMap(({ turn }) => turn?.session ?? []);
    return withSessionIndex(ledger, (database) => {
      const where = listConditions(filter).add('s.started_at || s.name < ?', readCursor(cursor, z.string()));
      const [pathAt, committedAt] = [1, 2].map((after) => `?${where.values.length + after}`);
      const own = `FROM files f WHERE f.session = s.key AND (${isSameFile('f.path').replaceAll('?', pathAt ?? '')})`;
      const found = database.all<FileRow>(
        `SELECT s.name, title, p.name AS project, agent, user, started_at, reconstructed,
           (SELECT json_group_array(json_object('path', path, 'added', added, 'removed', removed)) ${own}) AS files
         FROM ${SESSIONS_WITH_PROJECTS}
         WHERE ${where.sql} AND (EXISTS (SELECT 1 ${own}) OR short_id IN (SELECT value FROM json_each(${committedAt})))
         ORDER BY s.started_at DESC, s.name DESC LIMIT ${limit + 1}`,
        ...[...where.values, path, JSON.stringify([...new Set(committed)])],
      );
      const { rows, next_cursor } = pageOf(found, limit, ({ started_at, name }) => started_at + name);
      const sessions = rows.map((row) => ({
        ...row,
        files: JSON.parse(row.files) as { path: string; added: number; removed: number }[],
      }));
      return { sessions, next_cursor };
    });
  },
});

/** Every line that a linked commit added to the file, newest commit first. */
async function linesCommittedTo(ledger: Ledger, path: string) {
  const { found, snapshot } = await withIndex(ledger, checkpointIndex, (database, snapshot) => ({
    snapshot,
    found: database.all<{ id: string; file: string }>(
      `SELECT id, file FROM (${commitsWithFile}) JOIN checkpoints USING (path) ORDER BY created_at DESC, id`,
      path,
    ),
  }));
  const lines = found.map(async ({ id, file }) => {
    const checkpoint = await readCheckpoint(snapshot, id);
    if (!checkpoint) return [];
    return checkpoint.files
      .filter((each) => each.path === file)
      .flatMap((each) => authoredLines(each, checkpoint))
      .map((line) => ({ ...line, file, checkpoint, turn: line.by }));
  });
  return (await Promise.all(lines)).flat();
}

export const lineOrigins = defineQuery({
  description:
    'The commits that added a line with this text to a file, newest first, each with its author and the prompt behind it. It needs no copy of the code.',
  input: z.object({
    file: fileInput,
    text: z
      .string()
      .regex(/^\s*\S[^\n]*\s*$/, 'must be one line that is not empty')
      .describe("The line's text."),
    ...pagingInput,
  }),
  async run(ledger, { file, text, limit, cursor }) {
    const wanted = hashLine(text);
    const offset = readCursor(cursor, z.int().min(0)) ?? 0;
    const found = (await linesCommittedTo(ledger, withSlashes(file))).filter(({ hash }) => hash === wanted);
    const { rows, next_cursor } = pageOf(found.slice(offset), limit, () => offset + limit);
    const origins = rows.map(async ({ file, line, checkpoint, turn, author }) => {
      const { id, commits, subject, project_id, created_at } = checkpoint;
      const [described] = turn ? await describeTurns(ledger, [turn]) : [];
      return {
        commit: commits.at(-1)?.sha ?? null,
        checkpoint: id,
        subject,
        project_id,
        created_at,
        file,
        line,
        author,
        session: described?.session ?? null,
        prompt: described?.prompt ?? null,
        reconstructed: described?.reconstructed ?? false,
      };
    });
    return { origins: await Promise.all(origins), next_cursor };
  },
});
