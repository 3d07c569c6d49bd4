const SPACE = 0x20;
const SLASH = 0x2f;
const FOLDER_MODE_START = 0x34;

export const FOLDER_MODE = '40000';

export interface TreeEntry {
  id: string;
  mode: string;
}

/** A tree object as git stores it. Finding or changing a name, or finding what two trees do not share, decodes no other entry. */
export class TreeBytes {
  /** Where each entry starts, and where the last one ends. */
  readonly #starts = [0];
  #all: ReadonlyMap<string, TreeEntry> | undefined;

  constructor(
    private readonly bytes: Buffer = Buffer.alloc(0),
    private readonly idBytes = 0,
  ) {
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] === 0) this.#starts.push((at += idBytes) + 1);
    }
  }

  get #count() {
    return this.#starts.length - 1;
  }

  all() {
    return (this.#all ??= new Map(Array.from({ length: this.#count }, (_, at) => this.#entry(at))));
  }

  find(name: string): TreeEntry | undefined {
    // A small folder is often asked for each of its names.
    if (this.#all || this.#count < 256) return this.all().get(name);
    const at = this.#indexOf(name);
    return at === undefined ? undefined : this.#entry(at)[1];
  }

  /** The bytes of this tree with these entries put in, or taken out where they are undefined. */
  with(changes: readonly (readonly [name: string, entry: TreeEntry | undefined])[]): Buffer {
    const steps = changes.flatMap(([name, entry]) => {
      const old = this.#indexOf(name);
      const key = Buffer.from(entry?.mode === FOLDER_MODE ? `${name}/` : name);
      return [
        ...(entry
          ? [
              {
                key,
                put: Buffer.concat([Buffer.from(`${entry.mode} ${name}\0`), Buffer.from(entry.id, 'hex')]),
              },
            ]
          : []),
        ...(old === undefined ? [] : [{ key: this.#key(old), put: undefined }]),
      ];
    });
    const pieces: Buffer[] = [];
    let copied = 0;
    for (const { key, put } of steps.sort((a, b) => a.key.compare(b.key))) {
      const at = this.#placeOf(key);
      pieces.push(this.bytes.subarray(this.#starts[copied], this.#starts[at]));
      if (put) pieces.push(put);
      copied = put ? at : at + 1;
    }
    return Buffer.concat([...pieces, this.bytes.subarray(this.#starts[copied])]);
  }

  #indexOf(name: string) {
    for (const key of [Buffer.from(name), Buffer.from(`${name}/`)]) {
      const at = this.#placeOf(key);
      if (at < this.#count && this.#key(at).equals(key)) return at;
    }
    return undefined;
  }

  /** How many entries come before this key. */
  #placeOf(key: Buffer) {
    let low = 0;
    let high = this.#count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      [low, high] = this.#key(middle).compare(key) < 0 ? [middle + 1, high] : [low, middle];
    }
    return low;
  }

  /** The entries that only this tree has, and those that only the other has. */
  apartFrom(other: TreeBytes) {
    const mine = new Map<string, TreeEntry>();
    const theirs = new Map<string, TreeEntry>();
    for (let here = 0, there = 0; here < this.#count || there < other.#count;) {
      const bothGoOn = here < this.#count && there < other.#count;
      if (bothGoOn && this.#equals(here, other, there)) {
        here++;
        there++;
      } else if (bothGoOn ? this.#key(here).compare(other.#key(there)) <= 0 : here < this.#count) {
        mine.set(...this.#entry(here++));
      } else theirs.set(...other.#entry(there++));
    }
    return [mine, theirs] as const;
  }

  #equals(here: number, other: TreeBytes, there: number) {
    const start = this.#starts[here]!;
    const end = this.#starts[here + 1]!;
    const otherStart = other.#starts[there]!;
    for (let at = start; at < end; at++)
      if (this.bytes[at] !== other.bytes[otherStart + at - start]) return false;
    return true;
  }

  #bounds(at: number) {
    const start = this.#starts[at]!;
    const end = this.#starts[at + 1]!;
    return { start, space: this.bytes.indexOf(SPACE, start), nameEnd: end - this.idBytes - 1, end };
  }

  /** Git sorts a folder as if its name ended in a slash. */
  #key(at: number) {
    const { start, space, nameEnd } = this.#bounds(at);
    const name = this.bytes.subarray(space + 1, nameEnd);
    return this.bytes[start] === FOLDER_MODE_START ? Buffer.concat([name, Uint8Array.of(SLASH)]) : name;
  }

  #entry(at: number): [name: string, entry: TreeEntry] {
    const { bytes } = this;
    const { start, space, nameEnd, end } = this.#bounds(at);
    const entry = {
      id: bytes.toString('hex', nameEnd + 1, end),
      mode: bytes.toString('latin1', start, space),
    };
    return [bytes.toString('utf8', space + 1, nameEnd), entry];
  }
}
