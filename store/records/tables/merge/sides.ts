import type { Json } from '../../../base/json.js';
import type { Snapshot } from '../../../git/snapshot.js';
import { tableFolder } from '../layout.js';
import type { LoadedTable } from '../load.js';
import { InvalidTableError } from '../problems.js';
import type { Row } from '../rows.js';
import type { Column, Identity } from '../schema.js';
import { Past } from './past.js';

export interface Three<T> {
  base: T;
  ours: T;
  theirs: T;
}

/** Something that a merge did and its author should hear of. `id` is a row's id after the merge. */
export interface TableNote {
  kind:
    | 'row-renumbered'
    | 'row-merged'
    | 'row-kept'
    | 'cell-overruled'
    | 'column-renumbered'
    | 'column-renamed'
    | 'column-kept'
    | 'schema-overruled'
    | 'table-kept';
  table: string;
  message: string;
  id?: number;
  column?: string;
  /** The id, name or value that was given up, and the one that stands. */
  from?: Json;
  to?: Json;
}

type Item = Identity & { id: string | number };

/** One side's rows or columns, each matched with what it was in the base. */
export class Lineage<T extends Item> {
  readonly #byUid = new Map<string, T>();
  readonly #now = new Map<T, T>();
  readonly #before = new Map<T, T>();

  constructor(base: readonly T[], items: readonly T[], isHandMade: (item: T) => boolean) {
    for (const item of items) for (const alias of item._aliases ?? []) this.#byUid.set(alias, item);
    for (const item of items) this.#byUid.set(item.uid, item);
    const unmatched = new Map<T['id'], T>();
    for (const earlier of base) {
      const item = this.withUidOf(earlier);
      if (item) this.#match(earlier, item);
      else unmatched.set(earlier.id, earlier);
    }
    // A uid that is derived from the content changes with an edit, so such rows are matched by id.
    for (const item of unmatched.size ? items : []) {
      const earlier = unmatched.get(item.id);
      if (earlier && !this.#before.has(item) && (isHandMade(earlier) || isHandMade(item)))
        this.#match(earlier, item);
    }
  }

  withUidOf = ({ uid }: Identity) => this.#byUid.get(uid);
  now = (earlier: T) => this.#now.get(earlier);
  before = (item: T) => this.#before.get(item);

  #match(earlier: T, item: T) {
    this.#now.set(earlier, item);
    if (!this.#before.has(item) || earlier.uid === item.uid) this.#before.set(item, earlier);
  }
}

export interface Side {
  table: LoadedTable;
  rows: Lineage<Row>;
  columns: Lineage<Column>;
  past: Past;
}

/** The three versions of a table that a merge looks at, and its notes. */
export class Sides {
  /** Undefined when both sides created the table. */
  readonly base: LoadedTable | undefined;
  readonly ours: Side;
  readonly theirs: Side;
  readonly slug: string;
  readonly notes: TableNote[] = [];

  constructor(
    snapshots: Three<Snapshot>,
    { base, ours, theirs }: { base?: LoadedTable; ours: LoadedTable; theirs: LoadedTable },
  ) {
    const side = (table: LoadedTable, snapshot: Snapshot): Side => ({
      table,
      rows: new Lineage(
        base?.rows ?? [],
        table.rows,
        ({ uid }) => table.handMade.has(uid) || !!base?.handMade.has(uid),
      ),
      columns: new Lineage(base?.schema.columns ?? [], table.schema.columns, ({ handMade }) => handMade),
      past: new Past(snapshot, table.slug),
    });
    this.base = base;
    this.slug = theirs.slug;
    this.ours = side(ours, snapshots.ours);
    this.theirs = side(theirs, snapshots.theirs);
  }

  note(kind: TableNote['kind'], what: string, details: Partial<TableNote> = {}) {
    this.notes.push({ kind, table: this.slug, message: `Table "${this.slug}": ${what}.`, ...details });
  }

  conflict(message: string) {
    const fix = 'Change the rows or the schema here so that both sides fit, commit, and sync again.';
    return new InvalidTableError([{ level: 'problem', path: tableFolder(this.slug), message, fix }]);
  }
}

/** The aliases of `kept`, once it also stands for `absorbed`. */
export function joinedAliases(kept: Identity, absorbed: Identity): string[] | undefined {
  const all = new Set([...(kept._aliases ?? []), absorbed.uid, ...(absorbed._aliases ?? [])]);
  all.delete(kept.uid);
  return all.size ? [...all] : undefined;
}
