import { isObject, type Json } from '../../base/json.js';
import { MAX_FILE_BYTES, MB } from '../../base/limits.js';
import { formatCount } from '../../base/text/format.js';
import { cutIntoParts } from '../../ledger/parts.js';
import type { Transaction } from '../../ledger/transaction.js';
import { documentOfRedacted, lineOfRedacted, stillRedacted } from '../../redact/assemble.js';
import type { Redacted, RedactedBytes, Redactor } from '../../redact/types.js';
import { storedArtifactPaths } from './artifact-names.js';
import {
  ARTIFACTS_FOLDER,
  EVENTS_FILE,
  type RunEvent,
  runFolder,
  type RunState,
  STATE_FILE,
} from './format.js';
import { shortened, withoutLargeValues, withShortMessages } from './large-values.js';

/** A run with its real values. */
export interface RunRecord {
  state: RunState;
  events: readonly RunEvent[];
  /** By path from the run's folder. */
  logs: ReadonlyMap<string, string>;
  /** By path from the artifacts folder. */
  artifacts?: ReadonlyMap<string, Buffer>;
  /** Says of each file in that folder which is not among them why it is not. */
  leftOut?: readonly string[];
}

const MOST_ARTIFACT_WARNINGS = 20;

/** Adds a run's files to a commit. `redactor` must know the run's secrets. It reads nothing, so a failure is the run's own. */
export function writeRun(transaction: Transaction, redactor: Redactor, record: RunRecord) {
  const folder = runFolder(record.state);
  const write = (path: string, content: Redacted | RedactedBytes) =>
    transaction.write(`${folder}/${path}`, content);
  const hide = new RunRedactor(redactor);

  const artifacts = storableArtifacts(record, redactor);
  for (const [path, bytes] of artifacts.files) write(`${ARTIFACTS_FOLDER}/${path}`, bytes);
  const warnings = [...record.state.warnings, ...artifacts.warnings];
  const { state, files } = withoutLargeValues(hide.state({ ...record.state, warnings }));
  for (const [path, content] of files) write(path, stillRedacted(content));
  write(STATE_FILE, documentOfRedacted(state));
  const lines = record.events.map((event) => lineOfRedacted(withShortMessages(hide.event(event))));
  for (const { path, content } of cutIntoParts(EVENTS_FILE, lines)) write(path, content);
  for (const [path, text] of record.logs) write(path, redactor.text(text));
}

function storableArtifacts(
  { artifacts = new Map<string, Buffer>(), leftOut = [] }: RunRecord,
  redactor: Redactor,
) {
  const files = new Map<string, RedactedBytes>();
  const lost = [...leftOut];
  const renamed: string[] = [];
  const paths = storedArtifactPaths(artifacts.keys(), redactor);
  for (const [name, bytes] of artifacts) {
    const path = paths.get(name) ?? name;
    const hidden = redactor.bytes(bytes);
    if (hidden.length > MAX_FILE_BYTES) {
      lost.push(
        `The artifact "${name}" was left out: Once redacted, it passes the limit of ${MAX_FILE_BYTES / MB} MB.`,
      );
      continue;
    }
    files.set(path, hidden);
    if (path !== name && path !== redactor.text(name))
      renamed.push(`The artifact "${name}" is stored as "${path}".`);
  }
  return { files, warnings: [...firstOf(lost, 'left out'), ...firstOf(renamed, 'renamed')] };
}

function firstOf(warnings: readonly string[], fate: string) {
  const more = warnings.length - MOST_ARTIFACT_WARNINGS;
  if (more <= 1) return warnings;
  return [...warnings.slice(0, MOST_ARTIFACT_WARNINGS), `${formatCount(more)} more artifacts were ${fate}.`];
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
  ...['type', 'log', 'from', 'to', 'fallback', 'expires_at', 'action', 'at'],
  ...['trigger', 'trigger_id', 'trigger_type', 'entry_node', 'id_source'],
]);

function mapValues<From, To>(map: Record<string, From>, change: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value, key)]));
}
