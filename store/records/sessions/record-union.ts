import { createHash } from 'node:crypto';
import type { JsonObject } from '../../base/json.js';
import { lineOfRedacted, stillRedacted } from '../../redact/assemble.js';
import { mergeRedactions } from '../../redact/merge.js';
import type { Redacted } from '../../redact/types.js';
import type { SourceRecord } from '../../transcripts/types.js';
import { timeOf } from '../../transcripts/values.js';
import { mergeOrders } from './record-order.js';
import { Scratch } from './scratch.js';

export type StoredRecord = SourceRecord & { line: Redacted };

/** A record of the union. */
interface Slot {
  text: () => Buffer;
  key: string;
  digest: string;
  time: string | null;
}

// Copies list records in the same order, so a match is among the first with its key. The bound keeps two
// unrelated streams of records without ids from taking quadratic time.
const MOST_COMPARED = 50;

/**
 * The union of several copies of one stream, in the order that `mergeOrders` gives. Records match when they
 * are the same but for redaction; one that a copy holds twice is kept twice.
 */
export class RecordUnion {
  #slots: Slot[] = [];
  /** The records of the copy that is being read, in its order. */
  #copy: Slot[] = [];
  readonly #scratch = new Scratch();
  #unmatchedByDigest = new Map<string, Set<Slot>>();
  #unmatchedByKey = new Map<string, Set<Slot>>();

  constructor(
    private readonly keyOf: (record: JsonObject) => string,
    private readonly customMarks: readonly string[],
  ) {}

  beginCopy() {
    this.#endCopy();
    const groupBy = (field: 'key' | 'digest') => {
      const groups = new Map<string, Set<Slot>>();
      for (const slot of this.#slots)
        groups.set(slot[field], (groups.get(slot[field]) ?? new Set()).add(slot));
      return groups;
    };
    this.#unmatchedByDigest = groupBy('digest');
    this.#unmatchedByKey = groupBy('key');
  }

  /** Returns whether the record changed the union. */
  add(record: StoredRecord): boolean {
    const digest = digestOf(record.line);
    const [same] = this.#unmatchedByDigest.get(digest) ?? [];
    if (same) {
      this.#match(same);
      return false;
    }
    const key = this.keyOf(record.value);
    let compared = 0;
    for (const slot of this.#unmatchedByKey.get(key) ?? []) {
      if (++compared > MOST_COMPARED) break;
      const stored = this.#read(slot).value;
      const merged = mergeRedactions(stored, record.value, this.customMarks);
      if (merged === undefined) continue;
      this.#match(slot);
      const line = lineOfRedacted(merged);
      if (line === JSON.stringify(stored)) return false;
      Object.assign(slot, this.#store(line === JSON.stringify(record.value) ? record.line : line, key));
      return true;
    }
    const time = timeOf(record.value.timestamp ?? record.value.ts);
    this.#copy.push({ ...this.#store(record.line, key, digest), time });
    return true;
  }

  *records(): Generator<StoredRecord> {
    this.#endCopy();
    for (const slot of this.#slots) yield this.#read(slot);
  }

  close() {
    this.#scratch.close();
  }

  #endCopy() {
    this.#slots = mergeOrders(this.#slots, this.#copy);
    this.#copy = [];
  }

  #match(slot: Slot) {
    this.#copy.push(slot);
    this.#unmatchedByDigest.get(slot.digest)?.delete(slot);
    this.#unmatchedByKey.get(slot.key)?.delete(slot);
  }

  #store(line: Redacted, key: string, digest = digestOf(line)) {
    return { text: this.#scratch.keep(Buffer.from(line)), key, digest };
  }

  #read({ text }: Slot): StoredRecord {
    const bytes = text();
    const line = stillRedacted(bytes.toString());
    return { line, value: JSON.parse(line) as JsonObject, bytes };
  }
}

const digestOf = (line: string) => createHash('sha1').update(line).digest('base64');
