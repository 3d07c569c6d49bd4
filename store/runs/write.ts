import { isObject, type Json, type JsonObject } from '../json.js';
import { cutIntoParts } from '../ledger/parts.js';
import type { Transaction } from '../ledger/transaction.js';
import { INLINE_OUTPUT_BYTES, MB } from '../limits.js';
import type { Redacted, Redactor } from '../redact/types.js';
import { clip } from '../text/clip.js';
import {
  ARTIFACTS_FOLDER,
  EVENTS_FILE,
  fileNameOf,
  type FileReference,
  type RunEvent,
  runFolder,
  type RunState,
  STATE_FILE,
} from './format.js';

/** A run with its real values. */
export interface RunRecord {
  state: RunState;
  events: readonly RunEvent[];
  /** By path from the run's folder. */
  logs: ReadonlyMap<string, string>;
  /** By path from the artifacts folder. */
  artifacts?: ReadonlyMap<string, Buffer>;
}

const EVENT_VALUE_BYTES = 4096;
const PREVIEW_LENGTH = 512;
// Many middling outputs must not add up to a state.json that is too large to store.
const INLINE_BYTES_IN_ALL = 4 * MB;

/** Adds a run's files to a commit. `redactor` must know the run's secrets. */
export function writeRun(transaction: Transaction, redactor: Redactor, record: RunRecord) {
  const folder = runFolder(record.state);
  const write = (path: string, content: Redacted) => transaction.write(`${folder}/${path}`, content);
  const hide = new RunRedactor(redactor);

  const state = withoutLargeValues(hide.state(record.state), write);
  write(STATE_FILE, `${JSON.stringify(state, null, 2)}\n` as Redacted);
  const lines = record.events.map((event) => JSON.stringify(hide.event(event)) as Redacted);
  for (const { path, content } of cutIntoParts(EVENTS_FILE, lines)) write(path, content);
  for (const [path, text] of record.logs) write(path, redactor.text(text));
  for (const [path, bytes] of record.artifacts ?? []) {
    transaction.write(`${folder}/${ARTIFACTS_FOLDER}/${redactor.text(path)}`, redactor.bytes(bytes));
  }
}

/**
 * Redacts whatever a run took in or gave out, and leaves its ids, statuses and times alone: a secret
 * such as "2026" must not make the record unreadable.
 */
export class RunRedactor {
  // An output is also in its event, and in the input of each later node.
  readonly #known = new Map<Json, Json>();

  constructor(private readonly redactor: Redactor) {}

  state(state: RunState): RunState {
    const { event, error, outputs, waiting, warnings } = state;
    return {
      ...state,
      waiting: waiting.map((wait) => ({ ...wait, message: this.#value(wait.message) })),
      outputs: mapValues(outputs, (output) => this.#value(output)),
      event: { ...event, payload: this.#value(event.payload) },
      error: error && { ...error, message: this.#value(error.message) },
      warnings: warnings.map((warning) => this.#value(warning)),
    };
  }

  event(event: RunEvent): RunEvent {
    const field = (value: Json | undefined, key: string) => {
      if (value === undefined || NAMES_AND_TIMES.has(key)) return value;
      const hidden =
        key === 'input' && isObject(value)
          ? mapValues(value, (output) => this.#value(output ?? null))
          : this.#value(value);
      return isObject(hidden) ? shortened(hidden) : hidden;
    };
    return { ...event, data: event.data && mapValues(event.data, field) };
  }

  #value<Value extends Json>(value: Value): Value {
    if (!this.#known.has(value)) this.#known.set(value, this.redactor.value(value));
    return this.#known.get(value) as Value;
  }
}

const NAMES_AND_TIMES = new Set([
  ...['type', 'log', 'from', 'to', 'fallback', 'expires_at'],
  ...['trigger', 'trigger_id', 'trigger_type', 'entry_node', 'id_source'],
]);

function mapValues<From, To>(map: Record<string, From>, change: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value, key)]));
}

function shortened(value: JsonObject): JsonObject {
  const json = JSON.stringify(value);
  const size = Buffer.byteLength(json);
  return size > EVENT_VALUE_BYTES
    ? { _truncated: true, _size: size, preview: clip(json, PREVIEW_LENGTH) }
    : value;
}

function withoutLargeValues(redacted: RunState, write: (path: string, content: Redacted) => void): RunState {
  let room = INLINE_BYTES_IN_ALL;
  const place = (value: JsonObject, _file: string, limit: number): JsonObject => {
    const json = JSON.stringify(value);
    const _size = Buffer.byteLength(json);
    if (_size <= PREVIEW_LENGTH || _size <= Math.min(limit, room)) {
      room -= _size;
      return value;
    }
    write(_file, `${json}\n` as Redacted);
    return { _file, _size, preview: clip(json, PREVIEW_LENGTH) } satisfies FileReference;
  };
  const payload = place(redacted.event.payload, 'payload.json', INLINE_BYTES_IN_ALL);
  const outputs = mapValues(redacted.outputs, (output, id) =>
    place(output, `outputs/${fileNameOf(id)}.json`, INLINE_OUTPUT_BYTES),
  );
  return { ...redacted, outputs, event: { ...redacted.event, payload } };
}
