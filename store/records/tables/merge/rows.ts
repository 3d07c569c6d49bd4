import type { TableDraft } from '../draft.js';
import { rowRules } from '../load.js';
import { cellKeys, describeKey, isExtraKey, primaryKeyOf, type Row, withoutCell } from '../rows.js';
import type { Schema } from '../schema.js';
import { convert, mismatch } from '../values.js';
import { type Link, linksFor, mergeCells, translated, wasWritten, withCell } from './cells.js';
import { stampOf } from './past.js';
import type { Sides } from './sides.js';

/** Puts in the draft, which has the merged schema, what we did to the rows. */
export async function mergeRows(sides: Sides, links: Link[], draft: TableDraft) {
  const merge = new RowMerge(sides, links, draft.schema);
  merge.deleteRows();
  const arrivals = await merge.updateRows();
  merge.conformRows();
  await merge.addRows(arrivals, merge.settleKeys());
  for (const row of sides.theirs.table.rows) if (!merge.rows.has(row.id)) draft.remove(row);
  const untouched = new Set(sides.theirs.table.rows);
  for (const row of merge.rows.values()) if (!untouched.has(row)) draft.put(row);
  draft.nextRowId = Math.max(draft.nextRowId, sides.ours.table.nextRowId);
}

class RowMerge {
  /** The result so far, by id. */
  readonly rows: Map<number, Row>;
  readonly #pushed: ReadonlyMap<number, Row>;

  constructor(
    private readonly sides: Sides,
    private readonly links: Link[],
    private readonly schema: Schema,
  ) {
    this.#pushed = new Map(sides.theirs.table.rows.map((row) => [row.id, row]));
    this.rows = new Map(this.#pushed);
  }

  deleteRows() {
    const { base, ours, theirs } = this.sides;
    const theirLinks = theirs.table.schema.columns.map((column) => ({
      ours: column,
      base: theirs.columns.before(column),
      id: column.id,
    }));
    for (const earlier of base?.rows ?? []) {
      const row = ours.rows.now(earlier) ? undefined : theirs.rows.now(earlier);
      if (!row) continue;
      if (!this.#isEdited(row, earlier, theirLinks)) this.rows.delete(row.id);
      else
        this.sides.note('row-kept', `row ${row.id} was deleted here but edited elsewhere, so it is kept`, {
          id: row.id,
        });
    }
  }

  /** Returns our rows that they do not have, and must: new ones, and edited ones that they deleted. */
  async updateRows() {
    const { ours, theirs } = this.sides;
    const restoresColumn = this.links.some(({ isRestored }) => isRestored);
    const arrivals: Row[] = [];
    for (const row of ours.table.rows) {
      const earlier = ours.rows.before(row);
      if (row === earlier && !restoresColumn) continue;
      const pushed = (earlier && theirs.rows.now(earlier)) ?? theirs.rows.withUidOf(row);
      const present = pushed && (this.rows.get(pushed.id) ?? pushed);
      if (present) await this.#mergeInto(present, row, earlier);
      else if (!earlier || this.#isEdited(row, earlier, this.links)) arrivals.push(row);
    }
    return arrivals;
  }

  conformRows() {
    const isSameSchema = rowRules(this.schema) === rowRules(this.sides.theirs.table.schema);
    for (const [id, row] of this.rows) {
      if (!isSameSchema || row !== this.#pushed.get(id)) this.rows.set(id, this.#conformed(row));
    }
  }

  /** Takes back our changes of a key to one that another row has. Returns the ids by key. */
  settleKeys(): Map<string, number> {
    const ids = new Map<string, number>();
    const waiting = this.schema.primaryKey.length ? [...this.rows.values()] : [];
    for (const row of waiting) {
      const key = primaryKeyOf(row, this.schema);
      if (key === undefined) continue;
      const holder = this.rows.get(ids.get(key) ?? 0);
      const loser =
        holder && [row, holder].find((each) => primaryKeyOf(this.#withPushedKey(each), this.schema) !== key);
      if (holder && !loser)
        throw this.sides.conflict(
          `rows ${holder.id} and ${row.id} would share the primary key ${describeKey(row, this.schema)}`,
        );
      if (loser !== row) ids.set(key, row.id);
      if (!loser) continue;
      const restored = this.#withPushedKey(loser);
      this.rows.set(loser.id, restored);
      waiting.push(restored);
      const what = `row ${loser.id} keeps its key, because another row has ${describeKey(loser, this.schema)}`;
      this.sides.note('cell-overruled', what, { id: loser.id, column: this.schema.primaryKey[0]?.name });
    }
    return ids;
  }

  async addRows(arrivals: Row[], idsByKey: Map<string, number>) {
    const { base, ours, theirs } = this.sides;
    let next = theirs.table.nextRowId;
    for (const row of arrivals) {
      const earlier = ours.rows.before(row);
      // A row that an unpushed merge brought back looks new, but no new row of theirs can have taken its id.
      const hasOldId = earlier !== undefined || row.id < (base?.nextRowId ?? 0);
      // An upsert may fill a gap among the ids, which they have left alone if they added no row.
      const mayKeepId =
        (hasOldId || base?.nextRowId === theirs.table.nextRowId) &&
        !this.#pushed.has(row.id) &&
        !this.rows.has(row.id);
      const id = mayKeepId ? row.id : Math.max(row.id, next);
      const added = this.#conformed(translated(row, linksFor(this.links, this.schema, row), id));
      const key = primaryKeyOf(added, this.schema);
      const holder = key === undefined ? undefined : this.rows.get(idsByKey.get(key) ?? 0);
      if (holder) {
        await this.#mergeInto(holder, row, undefined);
        this.sides.note(
          'row-merged',
          `your row ${row.id} has the primary key of row ${holder.id}, and is merged into it`,
          { id: holder.id, from: row.id, to: holder.id },
        );
        continue;
      }
      this.rows.set(id, added);
      next = Math.max(next, id + 1);
      if (key !== undefined) idsByKey.set(key, id);
      if (earlier)
        this.sides.note('row-kept', `row ${id} was deleted elsewhere but edited here, so it is back`, { id });
      if (id !== row.id)
        this.sides.note('row-renumbered', `your row ${row.id} is now row ${id}`, {
          id,
          from: row.id,
          to: id,
        });
    }
  }

  async #mergeInto(theirs: Row, ours: Row, earlier: Row | undefined) {
    const merged = await mergeCells(
      this.sides,
      this.schema,
      linksFor(this.links, this.schema, ours, earlier),
      { earlier, ours, theirs },
    );
    if (merged !== theirs) this.rows.set(theirs.id, this.#conformed(merged));
  }

  #isEdited(row: Row, earlier: Row, links: Link[]) {
    return (
      row !== earlier &&
      linksFor(links, this.schema, row, earlier).some(({ ours, base }) =>
        wasWritten(row, ours, earlier, base),
      )
    );
  }

  #withPushedKey(row: Row): Row {
    const pushed = this.#pushed.get(row.id) ?? row;
    return this.schema.primaryKey.reduce(
      (each, { id }) => withCell(each, id, pushed[id], stampOf(pushed, id)),
      row,
    );
  }

  /** The row as the merged schema wants it. */
  #conformed(given: Row): Row {
    const isDropped = (key: string) =>
      this.sides.theirs.table.schema.columns.some(({ id }) => id === key) &&
      !this.schema.columns.some(({ id }) => id === key);
    let row = cellKeys(given).filter(isDropped).reduce(withoutCell, given);
    for (const column of this.schema.columns) {
      if (isExtraKey(column.name) && Object.hasOwn(row, column.name)) {
        row = { ...withoutCell(row, column.name), [column.id]: row[column.id] ?? row[column.name] };
      }
      const value = row[column.id];
      if (value === undefined && !(column.required && column.default === undefined)) continue;
      const converted = convert(value ?? null, column);
      if (converted === undefined) {
        throw this.sides.conflict(
          `row ${row.id} does not fit column "${column.name}" as the other side has it: ${mismatch(value ?? null, column)}`,
        );
      }
      if (converted !== value) row = { ...row, [column.id]: converted };
    }
    return row;
  }
}
