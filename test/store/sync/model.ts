import { expect } from 'vitest';

/** A column keeps the start of its name through every rename. */
export const stem = (column) => column.split('_')[0];

const valuesOf = (row) =>
  Object.fromEntries(
    Object.entries(row)
      .filter(([column, value]) => /^[abx]\d*(_|$)/.test(column) && value !== null)
      .map(([column, value]) => [stem(column), value]),
  );

/** What was acknowledged, in the order of the clock, and what must follow from it. Rows go by their title. */
export class Model {
  #rows = new Map();
  #pushedIds = new Map();
  columns = new Set(['title', 'a', 'b']);
  /** The number of prompts of each session. */
  sessions = new Map();

  inserted(title) {
    this.#rows.set(title, { writes: [], deletions: [] });
  }

  wrote(title, column, value) {
    this.#rows.get(title).writes.push([stem(column), value]);
  }

  deleted(row) {
    this.#rows.get(row.title).deletions.push(Object.values(valuesOf(row)));
  }

  /** No id that the remote has had may change, or pass to another row or column. */
  pushed(idsByName) {
    for (const [name, id] of idsByName) {
      expect(id, `the id of ${name}`).toBe(this.#pushedIds.get(name) ?? id);
      this.#pushedIds.set(name, id);
    }
    expect(new Set(this.#pushedIds.values()).size).toBe(this.#pushedIds.size);
  }

  expectRows(rows) {
    expect(new Set(rows.map(({ id }) => id)).size).toBe(rows.length);
    expect(new Set(rows.map(({ title }) => title)).size).toBe(rows.length);
    for (const [title, { writes, deletions }] of this.#rows) {
      const row = rows.find((each) => each.title === title);
      const latest = Object.fromEntries(writes);
      if (deletions.length === 0) {
        expect(row && valuesOf(row), title).toEqual(latest);
        continue;
      }
      // An edit beats a delete that had not seen it.
      const unseen = Object.entries(latest).filter(([, value]) => !deletions.flat().includes(value));
      const isLast = ([, value]) => value === writes.at(-1)[1];
      if (unseen.length) expect(row, `${title}, which was edited`).toBeDefined();
      if (unseen.some(isLast))
        expect(valuesOf(row), title).toMatchObject(Object.fromEntries(unseen.filter(isLast)));
      if (deletions.some((seen) => writes.every(([, value]) => seen.includes(value)))) {
        expect(row, `${title}, which was deleted`).toBeUndefined();
      }
    }
  }
}
