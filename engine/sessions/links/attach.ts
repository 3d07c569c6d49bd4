// Links a commit without snapshots: a line belongs to a turn if one of that turn's tool calls contains its text.
import { hash } from 'node:crypto';
import { isObject, type Json } from '../../../store/base/json.js';
import { plural } from '../../../store/base/text/format.js';
import type { Checkout } from '../../../store/git/checkout.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { transact } from '../../../store/ledger/transaction.js';
import {
  type Checkpoint,
  readCheckpoint,
  writeCheckpoint,
} from '../../../store/records/checkpoints/checkpoint.js';
import { readSession } from '../../../store/records/sessions/meta.js';
import { readTranscript } from '../../../store/records/sessions/transcript.js';
import { changedFiles, type Commit } from '../code-repository.js';
import { describeCommit } from './jobs.js';
import { withFiles } from './merge-earlier.js';

/** A shorter line could occur inside a command by chance. */
const SHORTEST_SEARCHED_LINE = 8;

const textsIn = (value: Json | undefined): string[] =>
  typeof value === 'string'
    ? [value]
    : Array.isArray(value) || isObject(value)
      ? Object.values(value).flatMap(textsIn)
      : [];

async function readEntries(ledger: Ledger, folder: string) {
  const stored = await readSession(await ledger.head(), folder);
  return { session: stored.meta.short_id, entries: (await readTranscript(stored)).entries };
}

/** The sessions of the last commit, by folder. Whoever links many commits passes one along, to read less. */
export type SessionsRead = Map<string, Awaited<ReturnType<typeof readEntries>>>;

/** What each call of these sessions wrote, the latest first, and the last turn of each that came before the commit. */
async function writtenTextsOf(ledger: Ledger, folders: readonly string[], until: string, read: SessionsRead) {
  for (const folder of read.keys()) if (!folders.includes(folder)) read.delete(folder);
  const writings: { session: string; turn: string | null; text: string; lines: Set<string> }[] = [];
  const lastTurns: Checkpoint['turns'] = [];
  for (const folder of folders) {
    const { session, entries } = read.get(folder) ?? (await readEntries(ledger, folder));
    read.set(folder, { session, entries });
    const earlier = entries.filter(({ ts }) => Date.parse(ts ?? until) < Date.parse(until) + 1000);
    for (const { turn, tool_category, changes = [], tool_input, is_error, declined } of earlier.length
      ? earlier
      : entries) {
      if (is_error || declined || (tool_category !== 'edit' && tool_category !== 'shell')) continue;
      const diffs = changes.flatMap(({ path, diff }) =>
        diff
          ? [path, ...diff.split('\n').flatMap((line) => (line.startsWith('+') ? [line.slice(1)] : []))]
          : [],
      );
      const text = (diffs.length ? diffs : textsIn(tool_input)).join('\n');
      writings.unshift({ session, turn, text, lines: new Set(text.split('\n').map((line) => line.trim())) });
    }
    lastTurns.push({ session, turn: (earlier.at(-1) ?? entries.at(-1))?.turn ?? null });
  }
  return { writings, lastTurns };
}

/** A checkpoint that links a commit to the sessions in `folders`. Making it again gives the same id. */
export async function checkpointByContent(
  ledger: Ledger,
  checkout: Checkout,
  commit: Commit,
  folders: readonly string[],
  branch: string | null,
  read: SessionsRead = new Map(),
): Promise<Checkpoint> {
  const { writings, lastTurns } = await writtenTextsOf(ledger, folders, commit.time, read);
  const turns: Checkpoint['turns'] = [];
  const files = (await changedFiles(checkout, commit.parent, commit.sha)).map(({ path, added }) => {
    const own = writings.filter(({ text }) => text.includes(path.slice(path.lastIndexOf('/') + 1)));
    const lines = added.map((line) => {
      const wanted = line.text.trim();
      const writing = own.find(
        ({ lines, text }) =>
          lines.has(wanted) || (wanted.length >= SHORTEST_SEARCHED_LINE && text.includes(wanted)),
      );
      const by = writing && { session: writing.session, turn: writing.turn };
      if (by) turns.push(by);
      return { ...line, by, author: by ? ('agent' as const) : ('unknown' as const) };
    });
    return { path, lines };
  });
  const unmatched = lastTurns.filter((last) => !turns.some(({ session }) => session === last.session));
  const id = hash('sha256', [commit.sha, ...lastTurns.map(({ session }) => session)].join()).slice(0, 12);
  const about = await describeCommit(checkout, commit, branch);
  const empty: Checkpoint = {
    ...about,
    id,
    updated_at: about.created_at,
    attribution: 'content',
    turns: [],
    files: [],
  };
  return withFiles(empty, files, [...turns, ...unmatched]);
}

/** Stores those that the ledger lacks, and returns how many that was. */
export async function storeNew(ledger: Ledger, { top }: Checkout, checkpoints: readonly Checkpoint[]) {
  const redactor = await loadRedactor(ledger, top);
  return transact(ledger, async (transaction) => {
    let count = 0;
    for (const checkpoint of checkpoints) {
      if (await readCheckpoint(transaction.base, checkpoint.id)) continue;
      await writeCheckpoint(transaction, checkpoint, redactor);
      count++;
    }
    transaction.describe(`Link ${plural(count, 'commit')}`);
    return count;
  });
}
