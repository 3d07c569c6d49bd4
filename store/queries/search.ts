import * as z from 'zod';
import { DEFAULT_PAGE_SIZE } from '../base/limits.js';
import type { Snapshot } from '../git/snapshot.js';
import { withIndex } from '../ledger/indexes.js';
import { bestPassages } from '../records/sessions/search/rank.js';
import { type Passage, searchIndex } from '../records/sessions/search/search-index.js';
import { snippetOf } from '../records/sessions/search/snippet.js';
import { readQuery } from '../records/sessions/search/terms.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { pageOf, pagingInput, readCursor } from './paging.js';
import { defineQuery } from './query.js';
import { listConditions, sessionFilterInput, SESSIONS_WITH_PROJECTS } from './session-filter.js';

type Hit = Passage & { key: number; folder: string };
type SessionOfHit = Record<'name' | 'title' | 'project' | 'agent' | 'started_at', string>;

const MOST_REMEMBERED = 100;
const recent = new WeakMap<Snapshot, Map<string, Hit[]>>();

/** Ranking is most of a search's time, and a server is often asked the same again before the next commit. */
function remembered(snapshot: Snapshot, question: unknown, rank: () => Hit[]) {
  const answers = recent.get(snapshot) ?? new Map<string, Hit[]>();
  const key = JSON.stringify(question);
  const hits = answers.get(key) ?? rank();
  if (answers.size >= MOST_REMEMBERED) answers.clear();
  if (hits.length <= DEFAULT_PAGE_SIZE + 1) recent.set(snapshot, answers.set(key, hits));
  return hits;
}

export const search = defineQuery({
  description: 'Searches prompts, answers, summaries, commands and file paths. The best hits come first.',
  input: z.object({
    query: z
      .string()
      .trim()
      .min(1, 'is empty')
      .max(1000, 'is limited to 1,000 characters')
      .describe('Words that must all appear. Double quotes keep a phrase together.'),
    ...sessionFilterInput,
    ...pagingInput,
  }),
  async run(ledger, { query, limit, cursor, ...filter }) {
    const offset = readCursor(cursor, z.int().min(0)) ?? 0;
    const parsed = readQuery(query.toWellFormed().replaceAll('\0', ' '));
    const scope = await withSessionIndex(ledger, (database) => {
      const where = listConditions(filter);
      const list = (sql: string) => database.get<{ list: string }>(sql, ...where.values)?.list;
      const chosen = `${SESSIONS_WITH_PROJECTS} WHERE ${where.sql}`;
      return {
        only: where.values.length
          ? list(`SELECT json_group_array(folder) AS list FROM ${chosen}`)
          : undefined,
        // History that a fork copied is found in the session that it came from, if that is searched too.
        except: list(
          `SELECT json_group_array(fork.folder || t.id) AS list FROM turns t CROSS JOIN sessions fork ON fork.key = t.session
           WHERE t.inherited AND EXISTS (
             SELECT 1 FROM turns own CROSS JOIN ${chosen} AND s.key = own.session AND own.hash = t.hash AND NOT own.inherited
           )`,
        ),
      };
    });

    const found = await withIndex(ledger, searchIndex, (database, snapshot) =>
      remembered(snapshot, [query, limit, offset, scope], () =>
        bestPassages(database, parsed, scope, offset + limit + 1)
          .slice(offset)
          .flatMap((key) => database.all<Hit>('SELECT * FROM passages WHERE key = ?', key)),
      ),
    );

    const { rows, next_cursor } = pageOf(found, limit, () => offset + limit);
    const hits = await withSessionIndex(ledger, (database) =>
      rows.flatMap(({ folder, seq, entry, kind, text, reconstructed }) =>
        database
          .all<SessionOfHit>(
            `SELECT s.name, title, p.name AS project, agent, started_at FROM ${SESSIONS_WITH_PROJECTS} WHERE folder = ?`,
            folder,
          )
          .map(({ name, ...session }) => ({
            session: name,
            seq,
            entry,
            kind,
            snippet: snippetOf(text, parsed.terms),
            reconstructed: reconstructed === 1,
            ...session,
          })),
      ),
    );
    return { hits, next_cursor };
  },
});
