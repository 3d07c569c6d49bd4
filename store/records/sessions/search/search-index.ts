import type { Database } from '../../../base/database.js';
import { DaybookError } from '../../../base/errors.js';
import type { Snapshot } from '../../../git/snapshot.js';
import type { Index } from '../../../ledger/indexes.js';
import type { Entry } from '../../../transcripts/types.js';
import { changedSessionFolders, SESSIONS } from '../identity.js';
import { readSession } from '../meta.js';
import { replaySession, sinkOf } from '../streams.js';
import { searchableText } from '../summaries/summary.js';
import { readSummary } from '../summary.js';
import { spaced, wordsInIdentifiers } from './terms.js';

/** One thing that can be found. What a subagent did leads to the call that started it. */
export interface Passage {
  seq: number;
  entry: string | null;
  turn: string | null;
  kind: 'summary' | 'prompt' | 'answer' | 'command' | 'file';
  text: string;
}

/** A passage's key ends in its kind's position here, so that ranking need not read the passage. */
const WEIGHTS = { summary: 1.3, prompt: 1.5, answer: 1, command: 0.7, file: 0.7 };
const KINDS = Object.keys(WEIGHTS);
const WEIGHT_CASES = Object.values(WEIGHTS).map((weight, at) => `WHEN ${at} THEN ${weight}`);

/** How well a row of `words` matches. It is negative, and lower is better. */
export const SCORE = `bm25(words, 1, 0.5) * CASE words.rowid % 8 ${WEIGHT_CASES.join(' ')} END`;

export const searchIndex: Index = {
  name: 'search',
  version: 2,
  folder: SESSIONS,
  schema: `
    CREATE TABLE passages (key INTEGER PRIMARY KEY, folder TEXT, seq INTEGER, entry TEXT, turn TEXT, kind TEXT, text TEXT);
    CREATE INDEX passages_folder ON passages (folder);
    CREATE VIRTUAL TABLE words USING fts5 (text, parts, content = '', tokenize = 'unicode61 remove_diacritics 2');
    INSERT INTO words (words, rank) VALUES ('secure-delete', 1);`,
  async update(database, changes, snapshot) {
    for (const folder of changedSessionFolders(changes)) {
      forget(database, folder);
      for (const { seq, entry, turn, kind, text } of await passagesOf(snapshot, folder)) {
        database.run(
          'INSERT INTO passages VALUES ((SELECT coalesce(max(key), 0) / 8 * 8 + 8 FROM passages) + CAST(? AS INTEGER), ?, ?, ?, ?, ?, ?)',
          KINDS.indexOf(kind),
          folder,
          seq,
          entry,
          turn,
          kind,
          text,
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

type Found = Pick<Entry, 'id' | 'type' | 'subagent'> & { passage?: Pick<Passage, 'kind' | 'text'> };

async function passagesOf(snapshot: Snapshot, folder: string): Promise<Passage[]> {
  const entries = new Map<string, Found>();
  const spawnedBy = new Map<string, string>();
  const sink = sinkOf({
    entry(entry) {
      const { id, type, subagent, spawned } = entry;
      entries.set(id, { id, type, subagent, passage: passageOf(entry) });
      if (spawned !== undefined) spawnedBy.set(spawned, id);
    },
    subagent: (id, { spawned_by }) => void (spawned_by && spawnedBy.set(id, spawned_by)),
  });
  try {
    const session = await readSession(snapshot, folder);
    await replaySession(session, sink);
    const passages = placed([...entries.values()], spawnedBy);
    const summary = await readSummary(session);
    // A title that is only the start of a prompt would make every hit on it appear twice.
    if (summary.written || !summary.chapters.some(({ prompt }) => prompt === summary.title)) {
      passages.push({ seq: 1, entry: null, turn: null, kind: 'summary', text: searchableText(summary) });
    }
    return passages.map((passage) => ({
      ...passage,
      text: passage.text.toWellFormed().replaceAll('\0', ' '),
    }));
  } catch (error) {
    // The session is gone, or damaged in a way that `verify` reports.
    if (error instanceof DaybookError && ['damaged-session', 'unknown-reader'].includes(error.code))
      return [];
    throw error;
  }
}

function placed(entries: Found[], spawnedBy: Map<string, string>): Passage[] {
  const places = new Map<string, Omit<Passage, 'kind' | 'text'>>();
  let turn: string | null = null;
  for (const { id, type } of entries.filter(({ subagent }) => subagent === undefined)) {
    if (type === 'user') turn = id;
    places.set(id, { seq: places.size + 1, entry: id, turn });
  }
  return entries.flatMap(({ id, subagent, passage }) => {
    const place = places.get(subagent === undefined ? id : (spawnedBy.get(subagent) ?? ''));
    return passage?.text ? [{ seq: 1, turn: null, ...place, entry: id, ...passage }] : [];
  });
}

function passageOf({ type, kind, content, command, paths = [], changes = [] }: Entry): Found['passage'] {
  if (type === 'user' || kind === 'task' || kind === 'command') return { kind: 'prompt', text: content };
  if (type === 'assistant') return { kind: 'answer', text: content };
  if (type !== 'tool') return undefined;
  const files = [...new Set([...paths, ...changes.map(({ path }) => path)])];
  return command
    ? { kind: 'command', text: [command, ...files].join('\n') }
    : { kind: 'file', text: files.join('\n') };
}
