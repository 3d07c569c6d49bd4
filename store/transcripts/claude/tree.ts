import type { JsonObject } from '../../base/json.js';
import { stringOf } from '../values.js';

/** Follows `parentUuid`, to tell where a prompt branches off and which subagent an unnamed record is from. */
export class RecordTree {
  /** The prompt whose turn each record belongs to; null before the first. */
  readonly #turns = new Map<string, string | null>();
  readonly #sidechains = new Map<string, string>();
  /** For a turn in which more was typed, the last of those prompts. */
  readonly #lastWithin = new Map<string | null, string>();
  #latest: string | null = null;

  has = (uuid: string) => this.#turns.has(uuid);

  isEmpty = () => this.#turns.size === 0;

  add(uuid: string, record: JsonObject) {
    if (!this.has(uuid)) this.#turns.set(uuid, this.#turnBefore(record));
  }

  /** Makes an added record a prompt. Returns the prompt it follows, unless that is simply the latest. */
  startTurn(uuid: string) {
    const before = this.#turns.get(uuid);
    this.#turns.set(uuid, uuid);
    const isNext = before === this.#latest || before === undefined;
    this.#latest = uuid;
    return isNext ? undefined : (this.#lastWithin.get(before) ?? before);
  }

  /** A prompt that arrives in mid-turn starts no branch, and the records after it need not descend from it. */
  continueTurn(id: string) {
    this.#lastWithin.set(this.#latest, id);
  }

  isPrompt = (uuid: string) => this.#turns.get(uuid) === uuid;

  /** Early versions wrote subagents into the main file without a name, so each takes its first record's. */
  sidechainOf(uuid: string, { parentUuid }: JsonObject) {
    const name = this.#sidechains.get(stringOf(parentUuid) ?? '') ?? uuid;
    this.#sidechains.set(uuid, name);
    return name;
  }

  #turnBefore({ parentUuid, logicalParentUuid, subtype, isCompactSummary }: JsonObject) {
    const parent = stringOf(parentUuid) ?? stringOf(logicalParentUuid);
    if (!parent) return parentUuid === null && !subtype && !isCompactSummary ? null : this.#latest;
    const turn = this.#turns.get(parent);
    return turn === undefined ? this.#latest : turn;
  }
}
