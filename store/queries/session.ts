import * as z from 'zod';
import type { Database } from '../base/database.js';
import { costOf } from '../base/text/cost.js';
import { readDerived } from '../records/sessions/derived/read.js';
import { readSession } from '../records/sessions/meta.js';
import { runsOfSession } from '../records/sessions/run-links.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { CREDITED_ITEMS, type Measures, SUMS } from '../records/sessions/session-index-schema.js';
import { withPositions } from '../records/sessions/summaries/summary.js';
import { readTranscript } from '../records/sessions/transcript.js';
import { figuresOf, noMeasures } from './figures.js';
import { defineQuery } from './query.js';
import { describeSession, sessionNameInput, sessionRowNamed } from './sessions.js';
import { turnsOfSession } from './turns.js';

export const showSession = defineQuery({
  description: 'One session in full: its summary, entries, turns with their cost, and subagents.',
  input: z.object({ name: sessionNameInput }),
  async run(ledger, { name }) {
    const { snapshot, row, turns, figuresBy, people } = await withSessionIndex(
      ledger,
      (database, snapshot) => {
        const row = sessionRowNamed(database, name);
        const figuresBy = {
          turn: sumsBy(database, row.key, 'turn'),
          subagent: sumsBy(database, row.key, 'subagent'),
        };
        const people = peopleOfTurns(database, row.key);
        return { snapshot, row, turns: turnsOfSession(database, row.key), figuresBy, people };
      },
    );
    const stored = await readSession(snapshot, row.folder);
    const transcript = await readTranscript(stored);
    const derived = await readDerived(stored);

    const inheritedTurns = new Set(turns.filter(({ inherited }) => inherited).map(({ id }) => id));
    const entriesOf = (subagent?: string) =>
      transcript.entries
        .filter((entry) => entry.subagent === subagent)
        .map((entry, at) => ({
          seq: at + 1,
          tool_name: null,
          tool_input: null,
          tool_output: null,
          is_error: false,
          ...entry,
          inherited: entry.inherited === true || inheritedTurns.has(entry.turn ?? ''),
        }));
    const entries = entriesOf();
    const seqOf = new Map(entries.map(({ id, seq }) => [id, seq]));
    const { cwd, project_root, agent_version, counts, unknown_types, redaction } = derived.meta;
    return {
      session: { ...describeSession(row), cwd, project_root, agent_version, counts, unknown_types },
      summary: withPositions(await derived.summary(), seqOf),
      /** What custom redaction rules left in its text. */
      redaction_marks: redaction.marks,
      /** The workflow runs that it worked for. */
      runs: await runsOfSession(snapshot, row.folder),
      entries,
      turns: turns.map((turn) => ({
        ...turn,
        seq: seqOf.get(turn.id) ?? null,
        user: people.get(turn.id) ?? row.user,
        ...figuresBy.turn(turn.id),
      })),
      subagents: transcript.subagents.map((subagent) => {
        const figures = figuresBy.subagent(subagent.id);
        const { model_calls, tokens } = figures;
        return { ...subagent, model_calls, tokens, ...costOf(figures), entries: entriesOf(subagent.id) };
      }),
    };
  },
});

export type ShownSession = Awaited<ReturnType<typeof showSession>>;
export type ShownEntry = ShownSession['entries'][number];

/** A copied turn belongs to the person whom it counts for in its origin. */
function peopleOfTurns(database: Database, key: number) {
  const rows = database.all<{ turn: string; user: string }>(
    `SELECT own.turn, counted.user FROM items own JOIN items counted USING (id)
     WHERE own.session = ? AND own.id GLOB '* t*' AND counted.credit NOT NULL`,
    key,
  );
  return new Map(rows.map(({ turn, user }) => [turn, user]));
}

function sumsBy(database: Database, key: number, column: 'turn' | 'subagent') {
  const sql = `SELECT ${column} AS id, ${SUMS} FROM ${CREDITED_ITEMS} GROUP BY ${column}`;
  const sums = new Map(database.all<Measures & { id: string }>(sql, key).map((row) => [row.id, row]));
  return (id: string) => figuresOf(sums.get(id) ?? noMeasures());
}
