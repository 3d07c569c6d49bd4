import type { Json, JsonObject } from '../../base/json.js';
import { derivedId, isUuid } from '../entries/ids.js';
import { countOf, objectOf, stringOf } from '../values.js';

/** A `session_meta` payload, or the bare header of the first generation. */
export function headerOf(record: JsonObject): JsonObject | undefined {
  if (record.type === 'session_meta') return objectOf(record.payload);
  const isBare =
    !record.type && record.id && record.timestamp && ('instructions' in record || 'git' in record);
  return isBare ? record : undefined;
}

export const spawnOf = ({ source }: JsonObject) => objectOf(objectOf(objectOf(source).subagent).thread_spawn);

/** The thread that started this one as its subagent. */
export const parentOf = (header: JsonObject) =>
  stringOf(header.parent_thread_id ?? spawnOf(header).parent_thread_id);

/** Version 7 UUIDs begin with their time, so they sort by it. */
const timeInId = (id = '') => (isUuid(id) && id[14] === '7' ? id.slice(0, 13) : undefined);

/**
 * Where in a family of threads a record stands. A child may replay its parent's records under fresh
 * timestamps, so ids are built only from what a replay keeps: the turn's id, else the first ancestor's.
 */
export class Thread {
  header: JsonObject | undefined;
  #firstAncestor: string;
  #turn: string | undefined;

  constructor(private readonly id: string) {
    this.#firstAncestor = id;
  }

  /** Each replayed header is one generation older than the last. */
  addHeader(header: JsonObject) {
    if (this.header && header.id === this.header.id) return;
    this.header ??= header;
    this.#firstAncestor =
      stringOf(header.forked_from_id) ?? parentOf(header) ?? stringOf(header.id) ?? this.id;
  }

  enterTurn(id: Json | undefined) {
    this.#turn = stringOf(id) ?? this.#turn;
  }

  get hasUniqueTurn() {
    return isUuid(this.#turn ?? '');
  }

  /** The same for a turn and for its replay. */
  get scope() {
    return this.hasUniqueTurn ? (this.#turn ?? '') : derivedId(this.#firstAncestor, this.#turn);
  }

  /** Whether the present turn is a replay of the parent's. */
  get inherited(): true | 'maybe' | undefined {
    if (this.#firstAncestor === this.id || this.header?.history_base) return undefined;
    if (this.header?.subagent_history_start_ordinal !== undefined) return undefined;
    const turn = timeInId(this.#turn);
    const own = timeInId(this.id);
    if (!turn || !own) return 'maybe';
    return turn < own ? true : undefined;
  }

  /** The newest versions say where the copy of the parent's history ends. */
  isParentsHistory({ ordinal }: JsonObject) {
    return typeof ordinal === 'number' && ordinal < countOf(this.header?.subagent_history_start_ordinal);
  }
}
