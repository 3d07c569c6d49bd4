import { describeError } from '../../../store/base/errors.js';

const describe = (work: string, error: unknown) => `${work} failed. ${describeError(error)}`;

/** The last failure of each kind of an engine's work. One kind never stops the others, and each is told once. */
export class Troubles<Work extends string> {
  readonly #errors = new Map<Work, unknown[]>();

  constructor(private readonly tell: (message: string) => void) {}

  get errors() {
    return [...this.#errors.values()].flat();
  }

  /** Undefined if the work failed, which the next pass tries again. */
  async attempt<T>(work: Work, act: () => T | Promise<T>): Promise<T | undefined> {
    try {
      const result = await act();
      this.set(work, []);
      return result;
    } catch (error) {
      this.set(work, [error]);
    }
  }

  /** Replaces what is known to be wrong with this work. */
  set(work: Work, errors: readonly unknown[]) {
    const known = this.describe([work]);
    if (errors.length) this.#errors.set(work, [...errors]);
    else this.#errors.delete(work);
    for (const message of this.describe([work])) if (!known.includes(message)) this.tell(message);
  }

  describe(works: readonly Work[] = [...this.#errors.keys()]) {
    return [
      ...new Set(
        works.flatMap((work) => (this.#errors.get(work) ?? []).map((error) => describe(work, error))),
      ),
    ];
  }
}
