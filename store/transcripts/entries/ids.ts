import { createHash } from 'node:crypto';

/** An id made from the things that tell an entry or call from every other. */
export const derivedId = (...parts: unknown[]) =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 24);

export const isUuid = (id: string) => /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(id);

/**
 * Ids are compared across the whole ledger, but some models and gateways just count (`call_0`). Such
 * an id is made unique by `scope`, which copies of its record must share.
 */
export const uniqueId = (id: string, scope: string) =>
  /[A-Za-z0-9]{16}/.test(id) || isUuid(id) ? id : derivedId(scope, id);

/** Numbers the occurrences of each key from 1, for ids of things that nothing else tells apart. */
export class Tally {
  readonly #counts = new Map<string | number, number>();

  add(key: string | number) {
    const count = (this.#counts.get(key) ?? 0) + 1;
    this.#counts.set(key, count);
    return count;
  }
}
