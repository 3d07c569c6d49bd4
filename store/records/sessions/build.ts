import type { JsonObject } from '../../base/json.js';
import { asStored, type BlobSink, type StoredBlob } from '../../ledger/blobs.js';
import { firstPartPath, PartCutter } from '../../ledger/parts.js';
import type { Transaction } from '../../ledger/transaction.js';
import { stillRedacted } from '../../redact/assemble.js';
import type { Redacted, RedactedBytes, Redactor } from '../../redact/types.js';
import { onceAcrossStreams } from '../../transcripts/once.js';
import { placeholderOf } from '../../transcripts/placeholder.js';
import type { SourceRecord } from '../../transcripts/types.js';
import { derive, filerOf } from './derived/derive.js';
import { Digest } from './derived/digest.js';
import { DERIVED_LISTS, derivedFiles } from './derived/files.js';
import { readDerived } from './derived/read.js';
import { derivedBy } from './derived/versions.js';
import type { Copy, SessionDraft } from './draft.js';
import { sessionFolders, shortIdOfFolder } from './identity.js';
import { type SessionMeta, type StoredSession, type Stream } from './meta.js';
import { PrintedCredentials, printedIn } from './printed.js';
import { RecordUnion, type StoredRecord } from './record-union.js';
import { Scratch } from './scratch.js';
import {
  inReadingOrder,
  interpreterFor,
  isSameStream,
  newStream,
  readerOf,
  storedRecords,
  type StreamKind,
} from './streams.js';

/** A session's whole folder, ready for a transaction. Plain data. */
export interface BuiltSession {
  folder: string;
  meta: SessionMeta;
  /** By path within the folder. */
  files: Map<string, StoredBlob>;
  isNew: boolean;
  /** Whether it differs from the first stored copy. */
  changed: boolean;
  /** Matches hidden in what is new or newly redacted. */
  secretsRedacted: number;
}

/**
 * The one way a session's files are made: the union of its stored and incoming records, all redacted by
 * `rules` and cleared of what its commands printed as a credential, and what derives from them. Undefined for a new session that holds no conversation.
 */
export async function buildSession(
  draft: SessionDraft,
  rules: Redactor,
  blobs: BlobSink,
): Promise<BuiltSession | undefined> {
  const scratch = new Scratch();
  try {
    return await build(draft, rules, blobs, scratch);
  } finally {
    scratch.close();
  }
}

async function build(draft: SessionDraft, rules: Redactor, blobs: BlobSink, scratch: Scratch) {
  const [first] = draft.stored;
  const before = await filesOf(first);
  const known = new Set([...before.values()].map(({ id }) => id));
  const files = new Map<string, StoredBlob>();
  const put = async (path: string, content: Redacted | RedactedBytes) => {
    files.set(path, await blobs.add(path, content, known));
  };
  const hasNewFile = () => [...files].some(([path, { id }]) => before.get(path)?.id !== id);
  const marks = [
    ...new Set([...draft.stored.flatMap(({ meta }) => meta.redaction.marks), ...rules.customMarks]),
  ];
  // Any record may hold what a later command prints, so none is stored until all have been read.
  let redactor = rules;
  let read = await readRecords(draft, redactor, marks, scratch);
  // It looks again after each reading, since the agent may have gone on meanwhile.
  for (let hidden = 0; read.hasPrinter;) {
    const values = await printedIn(draft.identity.id, planStreams(draft));
    if (values.length <= hidden) break;
    hidden = values.length;
    redactor = rules.withPrinted(values);
    read = await readRecords(draft, redactor, marks, scratch);
  }
  for (const [path, content] of read.parts) await put(path, stillRedacted(content()));
  const { digest, streams, tally } = read;
  if (!first && digest.isEmpty) return undefined;

  const haveChanged = hasNewFile();
  if (first && !haveChanged && wouldOnlyGoBack(draft, first)) {
    const kept = new Map([...before].map(([path, entry]) => [path, asStored(entry)]));
    return {
      folder: first.folder,
      meta: first.meta,
      files: kept,
      isNew: false,
      changed: false,
      secretsRedacted: 0,
    };
  }
  const filed = await copiesOfSeveralPeople(draft, haveChanged ? filerOf(draft, digest) : undefined);
  const derived = await derive(draft, digest, redactor, { streams, marks, haveChanged, filed });
  for (const { path, content } of derivedFiles(derived, draft.format, redactor)) await put(path, content);
  await keepOtherFiles(draft.stored, files);
  return {
    folder: derived.folder,
    meta: derived.meta,
    files,
    isNew: !first,
    changed: files.size !== before.size || hasNewFile(),
    secretsRedacted: tally.secrets,
  };
}

/** An import that adds nothing must not replace what a later Daybook derived, or the two would take turns. */
const wouldOnlyGoBack = ({ incoming, stored, summary, format }: SessionDraft, { meta }: StoredSession) =>
  incoming &&
  incoming.isOpen === undefined &&
  !summary &&
  stored.length === 1 &&
  derivedBy(meta, format) === 'later';

/** The stored copies with their turns. Undefined if nobody's turns can be new, as is nearly always so. */
async function copiesOfSeveralPeople({ stored }: SessionDraft, newcomer: string | undefined) {
  const filers = stored.flatMap(({ meta }) => [meta, ...(meta.continued_by ?? [])]).map(({ user }) => user);
  const isOnePerson = new Set(newcomer === undefined ? filers : [...filers, newcomer]).size <= 1;
  if (isOnePerson || (stored.length === 1 && newcomer === undefined)) return undefined;
  const copies = stored.map(async (session) => {
    const turns = await (await readDerived(session)).turns();
    return { meta: session.meta, turns: turns.map(({ id }) => id) };
  });
  return Promise.all(copies);
}

/** Redacts and interprets every record. The parts of the streams' files wait in `scratch`. */
async function readRecords(draft: SessionDraft, redactor: Redactor, marks: string[], scratch: Scratch) {
  const digest = new Digest(scratch);
  const printed = new PrintedCredentials();
  const sink = printed.watching(onceAcrossStreams(digest));
  const tally = { secrets: 0 };
  const parts = new Map<string, () => Buffer>();
  const streams: Stream[] = [];
  for (const { stream, copies } of planStreams(draft)) {
    const interpreter = interpreterFor(stream, draft.identity.id, sink);
    const cutter = new PartCutter<Buffer>(stream.file);
    for await (const records of unionOf(stream, copies, redactor, marks, tally)) {
      for (const { line, value, bytes } of records) {
        digest.count(value);
        interpreter.take(value);
        const part = cutter.add(bytes ?? Buffer.from(line));
        if (part) parts.set(part.path, scratch.keep(joined(part.lines)));
      }
    }
    interpreter.end();
    const last = cutter.end();
    if (last) parts.set(last.path, scratch.keep(joined(last.lines)));
    if (parts.has(stream.file)) streams.push(stream);
  }
  return { digest, streams, tally, parts, hasPrinter: printed.hasPrinter };
}

/** The redactor with which a stored session would be built again. `verify` reports one that cannot be read. */
export async function withPrintedIn(session: StoredSession, rules: Redactor) {
  const identity = session.meta;
  const streams = planStreams({ stored: [session] });
  return rules.withPrinted(await printedIn(identity.id, streams).catch(() => []));
}

/** Files the session, in place of every folder that it had. */
export async function putSession(transaction: Transaction, { folder, files }: BuiltSession) {
  const folders = (await sessionFolders(transaction.base)).get(shortIdOfFolder(folder)) ?? [];
  for (const earlier of folders) transaction.remove(earlier);
  for (const [path, blob] of files) transaction.write(`${folder}/${path}`, blob);
}

const NEWLINE = Buffer.from('\n');
const joined = (lines: Buffer[]) => Buffer.concat(lines.flatMap((line) => [line, NEWLINE]));

function planStreams({ stored, incoming }: Pick<SessionDraft, 'stored' | 'incoming'>) {
  const plans: { stream: Stream; copies: Copy[] }[] = [];
  const add = (kind: StreamKind, copy: Copy, stream?: Stream) => {
    const planned = plans.find((plan) => isSameStream(plan.stream, kind));
    if (planned) planned.copies.push(copy);
    else
      plans.push({
        stream:
          stream ??
          newStream(
            kind,
            plans.map((plan) => plan.stream),
          ),
        copies: [copy],
      });
  };
  for (const [at, session] of stored.entries()) {
    for (const stream of session.meta.streams)
      add(stream, () => storedRecords(session, stream), at === 0 ? stream : undefined);
  }
  for (const stream of incoming?.streams ?? []) add(stream, stream.records);
  return inReadingOrder(plans);
}

async function* unionOf(
  stream: Stream,
  copies: Copy[],
  redactor: Redactor,
  marks: string[],
  tally: { secrets: number },
): AsyncIterable<Iterable<StoredRecord>> {
  const reader = readerOf(stream);
  const redact = (source: SourceRecord) => {
    const { line, value, count } = redactor.record(source.line, source.value, reader.isOpaque);
    return {
      line,
      value: value as JsonObject,
      count,
      bytes: line === source.line ? source.bytes : undefined,
    };
  };
  const [only] = copies;
  if (only && copies.length === 1) {
    for await (const batch of only()) {
      const records = batch.map(redact);
      for (const { count } of records) tally.secrets += count;
      yield records;
    }
    return;
  }
  const keyOf = (record: JsonObject) =>
    placeholderOf(record) ? JSON.stringify(record) : reader.recordKey(record);
  const union = new RecordUnion(keyOf, marks);
  try {
    for (const copy of copies) {
      union.beginCopy();
      for await (const batch of copy()) {
        for (const record of batch.map(redact)) if (union.add(record)) tally.secrets += record.count;
      }
    }
    yield union.records();
  } finally {
    union.close();
  }
}

async function filesOf(session: StoredSession | undefined) {
  const files = (await session?.snapshot.files(session.folder)) ?? [];
  return new Map(files.map((file) => [file.path.slice((session?.folder.length ?? 0) + 1), file]));
}

/** What a person or a later Daybook put in the folder stays there. */
async function keepOtherFiles(stored: readonly StoredSession[], files: Map<string, StoredBlob>) {
  for (const session of stored) {
    const rebuilt = new Set([...DERIVED_LISTS, ...session.meta.streams.map(({ file }) => file)]);
    for (const [path, entry] of await filesOf(session)) {
      if (!files.has(path) && !rebuilt.has(firstPartPath(path))) files.set(path, asStored(entry));
    }
  }
}
