import { DaybookError } from '../../base/errors.js';
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { readParts } from '../../ledger/parts.js';
import { onceAcrossStreams } from '../../transcripts/once.js';
import { placeholderOf } from '../../transcripts/placeholder.js';
import { PRIOR_HISTORY } from '../../transcripts/prior-history.js';
import { readerNamed } from '../../transcripts/readers.js';
import type { Interpreter, Reader, SourceRecord, TranscriptSink } from '../../transcripts/types.js';
import { fileNameFor } from './identity.js';
import { restoreAdvice, type StoredSession, type Stream } from './meta.js';

export interface StreamKind {
  reader: string;
  subagent?: string;
}

export const isSameStream = (a: StreamKind, b: StreamKind) =>
  a.reader === b.reader && a.subagent === b.subagent;

/** Names the file of a stream that `existing` lacks. */
export function newStream({ reader, subagent }: StreamKind, existing: readonly Stream[]): Stream {
  const main = reader === PRIOR_HISTORY ? reader : 'raw';
  const stem = subagent === undefined ? main : `subagents/${fileNameFor(subagent)}`;
  const isTaken = existing.some(({ file }) => file === `${stem}.jsonl`);
  return { file: `${isTaken ? `${stem}-${reader}` : stem}.jsonl`, reader, subagent };
}

/** Prior history, the main transcript, then subagents. */
export function inReadingOrder<Item extends { stream: Stream }>(items: readonly Item[]) {
  const rank = ({ stream: { reader, subagent, file } }: Item) =>
    `${subagent !== undefined ? 2 : Number(reader !== PRIOR_HISTORY)}${file.replace('.jsonl', '')}`;
  return items.toSorted((a, b) => (rank(a) < rank(b) ? -1 : 1));
}

export function readerOf({ reader }: StreamKind): Reader {
  const found = readerNamed(reader);
  if (found) return found;
  throw new DaybookError('unknown-reader', {
    message: `This session holds "${reader}" records, which this Daybook cannot read.`,
    fix: 'Upgrade Daybook. The session was left as it is.',
  });
}

/** A stream's records as stored, a part at a time. A file that has been damaged since is an error. */
export async function* storedRecords(session: StoredSession, stream: Stream): AsyncIterable<SourceRecord[]> {
  const damaged = (path: string, problem: string, line?: number) =>
    new DaybookError('damaged-session', {
      message: `${path}${problem}.`,
      fix: restoreAdvice(path),
      data: { path, line },
    });
  const first = `${session.folder}/${stream.file}`;
  if (!(await session.snapshot.entry(first))) throw damaged(first, ' is missing');
  for await (const { path, lines } of readParts(session.snapshot, first)) {
    yield lines.flatMap((line, at) => {
      if (!line.trim()) return [];
      const value = tryParseJson(line);
      if (isObject(value)) return [{ line, value }];
      throw damaged(path, `:${at + 1} is not a JSON record`, at + 1);
    });
  }
}

const PLACEHOLDER_TEXT = {
  damaged: 'A damaged record could not be read',
  oversized: 'A record was too large to keep',
};

/** The reader's interpreter, made to show placeholders and to survive a record of a shape that it never met. */
export function interpreterFor(stream: StreamKind, sessionId: string, sink: TranscriptSink): Interpreter {
  const { subagent } = stream;
  const interpreter = readerOf(stream).interpret(sink, { sessionId, subagent });
  let placeholders = 0;
  return {
    take(record: JsonObject) {
      const placeholder = placeholderOf(record);
      if (placeholder) {
        const id = `${sessionId}-${subagent ?? stream.reader}-placeholder-${++placeholders}`;
        const content = `${PLACEHOLDER_TEXT[placeholder.reason]} (${placeholder.bytes} bytes).`;
        return sink.entry({ id, ts: null, type: 'system', kind: 'placeholder', content, subagent });
      }
      try {
        interpreter.take(record);
      } catch {
        sink.unknown('unexpected shape');
      }
    },
    end: () => interpreter.end(),
  };
}

/** Feeds a stored session, stream by stream, to `sink`. */
export async function replaySession(session: StoredSession, sink: TranscriptSink) {
  const once = onceAcrossStreams(sink);
  for (const stream of session.meta.streams) {
    const interpreter = interpreterFor(stream, session.meta.id, once);
    for await (const records of storedRecords(session, stream))
      for (const { value } of records) interpreter.take(value);
    interpreter.end();
  }
}

/** A sink that takes only what `wanted` has methods for. */
export function sinkOf(wanted: Partial<TranscriptSink>): TranscriptSink {
  const ignore = () => undefined;
  return { entry: ignore, call: ignore, facts: ignore, subagent: ignore, unknown: ignore, ...wanted };
}
