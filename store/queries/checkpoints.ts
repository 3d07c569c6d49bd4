import * as z from 'zod';
import { matchName } from '../base/text/match-name.js';
import { withIndex } from '../ledger/indexes.js';
import type { Ledger } from '../ledger/ledger.js';
import { type CheckpointSummary, checkpointIndex } from '../records/checkpoints/checkpoint-index.js';
import { readCheckpoint } from '../records/checkpoints/checkpoint.js';
import { allCheckpoints } from '../records/checkpoints/credit.js';
import { countLines } from '../records/checkpoints/lines.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { pageOf, pagesOf, pagingInput, readCursor } from './paging.js';
import { defineQuery } from './query.js';
import { Conditions } from './session-filter.js';
import { readTimeRange, timeRangeInput } from './time-range.js';

/** Each turn with its session's name and the start of its prompt. Both are null if the ledger lacks the session. */
export const describeTurns = (ledger: Ledger, turns: CheckpointSummary['turns']) =>
  withSessionIndex(ledger, (database) =>
    turns.map(({ session: short_id, turn }) => {
      const found = database.get<
        Record<'name' | 'title' | 'agent', string> & { prompt: string | null; reconstructed: number | null }
      >(
        `SELECT name, title, agent, t.prompt, t.reconstructed
         FROM sessions LEFT JOIN turns t ON session = key AND t.id = ? WHERE short_id = ?`,
        turn,
        short_id,
      );
      const { name = null, title = null, agent = null, prompt = null } = found ?? {};
      return {
        session: name,
        short_id,
        title,
        agent,
        turn,
        prompt,
        reconstructed: found?.reconstructed === 1,
      };
    }),
  );

export const listCheckpoints = defineQuery({
  description: "Code commits that hold an agent's work, newest first, with the turns that wrote them.",
  input: z.object({
    project_id: z.string().optional(),
    commit: z.string().optional().describe("A commit's whole id."),
    session: z.string().optional().describe("A session's name or short id."),
    ...timeRangeInput,
    ...pagingInput,
  }),
  async run(ledger, { project_id, commit, session, limit, cursor, ...range }) {
    const linked = 'path IN (SELECT path FROM links WHERE key = ?)';
    const { from, to } = readTimeRange(range);
    const where = new Conditions()
      .add('project_id = ?', project_id)
      .add(linked, commit)
      .add(linked, session?.slice(-12))
      .add('created_at >= ?', from && new Date(from).toISOString())
      .add('created_at < ?', to && new Date(to).toISOString())
      .add('created_at || id < ?', readCursor(cursor, z.string()));
    const found = await withIndex(ledger, checkpointIndex, (database) =>
      database.all<{ summary: string }>(
        `SELECT summary FROM checkpoints WHERE ${where.sql} ORDER BY created_at DESC, id DESC LIMIT ${limit + 1}`,
        ...where.values,
      ),
    );
    const summaries = found.map(({ summary }) => JSON.parse(summary) as CheckpointSummary);
    const { rows, next_cursor } = pageOf(summaries, limit, ({ created_at, id }) => created_at + id);
    return { checkpoints: rows, next_cursor };
  },
});

export const showCheckpoint = defineQuery({
  description: "One commit's checkpoint: its turns with their prompts, and who wrote how much of each file.",
  input: z.object({
    id: z.string().describe("A unique start or end of the checkpoint's id, or of its commit's."),
  }),
  async run(ledger, { id }) {
    const namesOf = (each: CheckpointSummary) => [each.id, ...each.commits.map(({ sha }) => sha)];
    const summary = matchName(id, await allCheckpoints(ledger), {
      noun: 'checkpoint',
      listCommand: 'daybook checkpoint list',
      namesOf,
    });
    const { files = [] } = (await readCheckpoint(await ledger.head(), summary.id)) ?? {};
    return {
      ...summary,
      turns: await describeTurns(ledger, summary.turns),
      files: files.map((file) => ({ path: file.path, ...countLines({ ...summary, files: [file] }) })),
    };
  },
});

/** All the pages of `listCheckpoints`, of one project, of one session or of all. */
export async function listAllCheckpoints(
  ledger: Ledger,
  filter: { project_id?: string; session?: string } = {},
) {
  const all: CheckpointSummary[] = [];
  for await (const page of pagesOf((paging) => listCheckpoints(ledger, { ...filter, ...paging })))
    all.push(...page.checkpoints);
  return all;
}
