/**
 * Lets a caller inspect the first batches of a stream and then read all of it. If the first batch was enough, the
 * file is read only once.
 */
export class ReadAhead<Batch> {
  readonly #rest: AsyncIterator<Batch>;
  /** Undefined once the look has passed the first batch, so that a long file is never held whole. */
  #held: Batch[] | undefined = [];

  constructor(private readonly read: () => AsyncIterable<Batch>) {
    this.#rest = read()[Symbol.asyncIterator]();
  }

  async lookUntil(isEnough: (batch: Batch) => boolean) {
    for (let next = await this.#rest.next(); !next.done; next = await this.#rest.next()) {
      this.#held = this.#held?.length === 0 ? [next.value] : undefined;
      if (isEnough(next.value)) return;
    }
  }

  /** From the start. */
  async *all(): AsyncIterable<Batch> {
    const held = this.#held;
    this.#held = undefined;
    if (held) {
      yield* held.splice(0);
      yield* { [Symbol.asyncIterator]: () => this.#rest };
    } else yield* this.read();
  }

  async close() {
    await this.#rest.return?.();
  }
}
