// Keeps each of a run's files within the size that a ledger can hold, whatever the run took in or gave out.
import type { Json, JsonObject } from '../../base/json.js';
import { INLINE_OUTPUT_BYTES, KB, MAX_FILE_BYTES, MB } from '../../base/limits.js';
import { clip } from '../../base/text/clip.js';
import { fileNameOf } from '../../ledger/paths.js';
import type { FileReference, RunEvent, RunState } from './format.js';

const EVENT_VALUE_BYTES = 4096;
const PREVIEW_LENGTH = 512;
const MESSAGE_LENGTH = 64 * KB;
// Many middling outputs must not add up to a state.json that is too large to store.
const INLINE_BYTES_IN_ALL = 4 * MB;
// A small value can still take many lines, each indented far.
const INDENTATION_IN_ALL = 16 * MB;
const LEVEL_IN_STATE = 3;

/** It has the form of a redaction mark, so that a run which goes on from the ledger never takes it for data. */
const TOO_LARGE_MARK = '[REDACTED_TOO_LARGE]';

/** An event's copy of a value, which state.json has whole. */
export function shortened(value: JsonObject): JsonObject {
  const json = JSON.stringify(value);
  const size = Buffer.byteLength(json);
  return size > EVENT_VALUE_BYTES
    ? { _truncated: true, _size: size, preview: clip(json, PREVIEW_LENGTH) }
    : value;
}

const clipMessage = (message: string) => clip(message, MESSAGE_LENGTH);

export function withShortMessages(event: RunEvent): RunEvent {
  const fields = Object.entries(event.data ?? {}).map(
    ([key, value]) => [key, typeof value === 'string' ? clipMessage(value) : value] as const,
  );
  return { ...event, data: event.data && Object.fromEntries(fields) };
}

/** About how many bytes a value gains when it is written with an indent of two. */
function indentationOf(value: Json | undefined, level: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  const line = 2 * level + 2;
  return Object.values(value).reduce<number>(
    (sum, inner) => sum + line + indentationOf(inner, level + 1),
    line,
  );
}

/** Leaves out the largest fields until the rest fits in a file. Of two equal ones the later goes, since it may be a copy. */
function withinFileLimit(value: JsonObject, size: number) {
  const fields = Object.entries(value)
    .map(([key, inner]) => ({ key, size: Buffer.byteLength(JSON.stringify(inner ?? null)) }))
    .toReversed()
    .sort((a, b) => b.size - a.size);
  const leftOut: string[] = [];
  let remaining = size;
  for (const field of fields) {
    if (remaining < MAX_FILE_BYTES) break;
    leftOut.push(field.key);
    remaining += JSON.stringify(TOO_LARGE_MARK).length - field.size;
  }
  const marks = Object.fromEntries(leftOut.map((key) => [key, TOO_LARGE_MARK]));
  return { json: JSON.stringify({ ...value, ...marks }), leftOut };
}

/** Moves the large values of a redacted state to files of their own, by path from the run's folder. */
export function withoutLargeValues(redacted: RunState) {
  const files = new Map<string, string>();
  const warnings = [...redacted.warnings];
  let room = INLINE_BYTES_IN_ALL;
  let roomToIndent = INDENTATION_IN_ALL;

  function place(value: JsonObject, _file: string, limit: number): JsonObject {
    const whole = JSON.stringify(value);
    const size = Buffer.byteLength(whole);
    const isSmall = size <= PREVIEW_LENGTH || size <= Math.min(limit, room);
    const indentation = isSmall ? indentationOf(value, LEVEL_IN_STATE) : Infinity;
    if (indentation <= roomToIndent) {
      room -= size;
      roomToIndent -= indentation;
      return value;
    }
    const { json, leftOut } =
      size < MAX_FILE_BYTES ? { json: whole, leftOut: [] } : withinFileLimit(value, size);
    if (leftOut.length) {
      const names = leftOut.map((key) => `"${key}"`).join(', ');
      warnings.push(
        `${_file} would pass the limit of ${MAX_FILE_BYTES / MB} MB, so it is stored without ${names}.`,
      );
    }
    files.set(_file, `${json}\n`);
    return {
      _file,
      _size: Buffer.byteLength(json),
      preview: clip(json, PREVIEW_LENGTH),
    } satisfies FileReference;
  }

  const { event, error, waiting } = redacted;
  const payload = place(event.payload, 'payload.json', INLINE_BYTES_IN_ALL);
  const outputs = Object.entries(redacted.outputs).map(
    ([id, output]) => [id, place(output, `outputs/${fileNameOf(id)}.json`, INLINE_OUTPUT_BYTES)] as const,
  );
  const state: RunState = {
    ...redacted,
    waiting: waiting.map((wait) => ({ ...wait, message: clipMessage(wait.message) })),
    outputs: Object.fromEntries(outputs),
    event: { ...event, payload },
    error: error && { ...error, message: clipMessage(error.message) },
    warnings: [...new Set(warnings.map(clipMessage))],
  };
  return { state, files };
}
