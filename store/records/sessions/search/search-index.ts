import type { Database } from '../../../base/database.js';
import { codeOf } from '../../../base/errors.js';
import type { Snapshot } from '../../../git/snapshot.js';
import { formatAt } from '../../../ledger/format.js';
import type { Index } from '../../../ledger/indexes.js';
import { readDerived } from '../derived/read.js';
import { ALL_VERSIONS } from '../derived/versions.js';
import { changedSessionFolders, SESSIONS } from '../identity.js';
import { readSession } from '../meta.js';
import type { ShortEntry } from '../short-entries.js';
import { searchableText } from '../summaries/summary.js';
import { spaced, wordsInIdentifiers } from './terms.js';

/** One thing that can be found. What a subagent did leads to the call that started it. */
export interface Passage {
  seq: number;
  entry: string | null;
  turn: string | null;
  kind: 'summary' | 'prompt' | 'answer' | 'command' | 'file';
  text: string;
  /** 1 or 0, as the index holds it. */
  reconstructed: number;
}

/** A passage's key ends in its kind's position here, so that ranking need not read the passage. */
const WEIGHTS = { summary: 1.3, prompt: 1.5, answer: 1, command: 0.7, file: 0.7 };
const KINDS = Object.keys(WEIGHTS);
const WEIGHT_CASES = Object.values(WEIGHTS).map((weight, at) => `WHEN ${at} THEN ${weight}`);

/** How well a row of `words` matches. It is negative, and lower is better. */
export const SCORE = `bm25(words, 1, 0.5) * CASE words.rowid % 8 ${WEIGHT_CASES.join(' ')} END`;

export const searchIndex: Index = {
  name: 'search',
  version: 4,
  folder: SESSIONS,
  schema: `
    CREATE TABLE passages (
      key INTEGER PRIMARY KEY, folder TEXT, seq INTEGER, entry TEXT, turn TEXT, kind TEXT, text TEXT, reconstructed INTEGER
    );
    CREATE INDEX passages_folder ON passages (folder);
    CREATE VIRTUAL TABLE words USING fts5 (text, parts, content = '', tokenize = 'unicode61 remove_diacritics 2');
    INSERT INTO words (words, rank) VALUES ('secure-delete', 1);`,
  dependsOn: async (ledger) => `${await formatAt(await ledger.head())} ${ALL_VERSIONS}`,
  async update(database, changes, snapshot) {
    for (const folder of changedSessionFolders(changes)) {
      forget(database, folder);
      for (const { seq, entry, turn, kind, text, reconstructed } of await passagesOf(snapshot, folder)) {
        database.run(
          'INSERT INTO passages VALUES ((SELECT coalesce(max(key), 0) / 8 * 8 + 8 FROM passages) + CAST(? AS INTEGER), ?, ?, ?, ?, ?, ?, ?)',
          KINDS.indexOf(kind),
          folder,
          seq,
          entry,
          turn,
          kind,
          text,
          reconstructed,
        );
        database.run(
          'INSERT INTO words (rowid, text, parts) VALUES (last_insert_rowid(), ?, ?)',
          ...indexed(text),
        );
      }
    }
  },
};

const indexed = (text: string) => [spaced(text), wordsInIdentifiers(text)];

function forget(database: Database, folder: string) {
  const rows = database.all<{ key: number; text: string }>(
    'SELECT key, text FROM passages WHERE folder = ?',
    folder,
  );
  for (const { key, text } of rows) {
    database.run(
      "INSERT INTO words (words, rowid, text, parts) VALUES ('delete', CAST(? AS INTEGER), ?, ?)",
      key,
      ...indexed(text),
    );
  }
  database.run('DELETE FROM passages WHERE folder = ?', folder);
}

async function passagesOf(snapshot: Snapshot, folder: string): Promise<Passage[]> {
  try {
    const derived = await readDerived(await readSession(snapshot, folder));
    const entries = await derived.entries();
    const passages = placed(entries);
    const summary = await derived.summary();
    // A title that is only the start of a prompt would make every hit on it appear twice.
    if (summary.written || !summary.chapters.some(({ prompt }) => prompt === summary.title)) {
      const reconstructed = Number(entries.every((entry) => entry.reconstructed));
      const text = searchableText(summary);
      passages.push({ seq: 1, entry: null, turn: null, kind: 'summary', text, reconstructed });
    }
    return passages.map((passage) => ({
      ...passage,
      text: passage.text.toWellFormed().replaceAll('\0', ' '),
    }));
  } catch (error) {
    // The session is gone, or damaged in a way that `verify` reports.
    if (codeOf(error) === 'damaged-session') return [];
    throw error;
  }
}

function placed(entries: ShortEntry[]): Passage[] {
  const spawnedBy = new Map(entries.map(({ id, spawned }) => [spawned, id]));
  const places = new Map<string, Pick<Passage, 'seq' | 'entry' | 'turn'>>();
  let turn: string | null = null;
  for (const { id, type } of entries.filter(({ subagent }) => subagent === undefined)) {
    if (type === 'user') turn = id;
    places.set(id, { seq: places.size + 1, entry: id, turn });
  }
  return entries.flatMap((entry) => {
    const { id, subagent } = entry;
    const passage = passageOf(entry);
    const place = places.get(subagent === undefined ? id : (spawnedBy.get(subagent) ?? ''));
    const reconstructed = Number(entry.reconstructed ?? false);
    return passage?.text ? [{ seq: 1, turn: null, ...place, entry: id, ...passage, reconstructed }] : [];
  });
}

function passageOf(entry: ShortEntry): Pick<Passage, 'kind' | 'text'> | undefined {
  const { type, kind, text = '', reply, tool_category, paths = [], changes = [] } = entry;
  if (type === 'user' || kind === 'task' || kind === 'command') return { kind: 'prompt', text };
  if (type === 'assistant') return { kind: 'answer', text };
  if (type !== 'tool') return undefined;
  if (reply) return { kind: 'prompt', text: reply };
  const files = [...new Set([...paths, ...changes.map(({ path }) => path)])];
  return tool_category === 'shell'
    ? { kind: 'command', text: [text, ...files].join('\n') }
    : { kind: 'file', text: files.join('\n') };
}
