import type { Redactor } from '../../../redact/types.js';
import { type Cells, missingColumn, rowMaker, updatedRow } from '../cells.js';
import { CREDENTIAL_FIX, findCredentials, looksLikeCredential } from '../credentials.js';
import type { TableDraft } from '../draft.js';
import { firstLines } from '../problems.js';
import { describeKey, isRowId, primaryKeyOf, type Row } from '../rows.js';
import { SYSTEM_COLUMNS } from '../schema.js';
import { BadCell, cellReaders } from './cell-reader.js';
import type { Target } from './columns.js';
import { cannotImport, type ReadingOptions, type Sheet } from './sheet.js';

/** A row of the file, with its values as the table stores them. */
interface Incoming {
  number: number;
  cells: Cells;
  system: { id?: number; created_at?: string; updated_at?: string };
}

export interface RowOptions extends ReadingOptions {
  /** Whether a row may change the one that has its id or primary key. */
  upsert?: boolean;
  /** Whether the file's ids are set aside, so that every row is a new one. */
  append?: boolean;
}

const MOST_PROBLEMS = 1000;
const keyOf = ({ column, name }: Target) => column?.id ?? name;

/** Gathers what is wrong, so that one pass over the file can put it all right. */
class Problems {
  readonly #all: { row: number; column: string; reason: string; fix: string }[] = [];

  add(row: number, column: string, { reason, fix }: BadCell) {
    if (this.#all.push({ row, column, reason, fix }) >= MOST_PROBLEMS) this.throwAny();
  }

  throwAny() {
    const [first] = this.#all;
    if (!first) return;
    const lines = this.#all.map(({ row, column, reason }) => `Row ${row}, column "${column}": ${reason}.`);
    throw cannotImport(firstLines(lines, 'problem'), first.fix, { row: first.row, column: first.column });
  }
}

export function readRows(
  sheet: Sheet,
  targets: readonly Target[],
  redactor: Redactor,
  options: RowOptions,
): Incoming[] {
  const problems = new Problems();
  const readers = cellReaders(sheet, targets, options);
  const rows = sheet.rows.map(({ number, cells: given }) => {
    const cells: Cells = {};
    const system: Cells = {};
    targets.forEach((target, position) => {
      const value = readers[position]?.(given[target.at]);
      if (value instanceof BadCell) {
        const reason = target.column?.allow_secrets
          ? `the value does not fit the type ${target.type}`
          : redactor.text(value.reason);
        problems.add(number, target.name, new BadCell(reason, value.fix));
      } else if (target.column ? value !== undefined : value !== undefined && value !== null) {
        (SYSTEM_COLUMNS.includes(target.name) ? system : cells)[keyOf(target)] = value ?? null;
      }
    });
    if (options.append) delete system.id;
    if (system.id !== undefined && !isRowId(system.id))
      problems.add(number, 'id', new BadCell('an id is a whole number from 1 up'));
    return { number, cells, system };
  });
  const fields = targets.map((target) => ({
    ...target,
    id: keyOf(target),
    allow_secrets: target.column?.allow_secrets,
  }));
  const all = rows.map(({ cells }) => cells);
  for (const { row, column, rule } of findCredentials(all, fields, redactor, 10)) {
    problems.add(
      rows[all.indexOf(row)]?.number ?? 0,
      column,
      new BadCell(looksLikeCredential(rule), CREDENTIAL_FIX),
    );
  }
  problems.throwAny();
  return rows;
}

/** Adds the rows to a draft. One that the table already holds, by id or primary key, is not added again. */
export async function placeRows(
  draft: TableDraft,
  incoming: readonly Incoming[],
  creator: string,
  { upsert }: RowOptions,
) {
  const { table, schema } = draft;
  const mayMatch = schema.primaryKey.length > 0 || incoming.some(({ system }) => system.id);
  const stored = mayMatch ? (await table.select({ tests: [] })).rows : [];
  const byId = new Map(stored.map((row) => [row.id, row]));
  const byKey = new Map(
    schema.primaryKey.length ? stored.map((row) => [primaryKeyOf(row, schema), row]) : [],
  );
  const keyName = schema.primaryKey.map(({ name }) => name).join(', ');
  const problems = new Problems();
  const makeRow = rowMaker(schema, creator);
  const counts = { inserted: 0, updated: 0, unchanged: 0 };
  const placedBy = new Map<number, number>();
  let nextId = incoming.reduce((next, { system }) => Math.max(next, (system.id ?? 0) + 1), draft.nextRowId);

  for (const { number, cells, system } of incoming) {
    const key = primaryKeyOf(cells, schema);
    const holder = key === undefined ? undefined : byKey.get(key);
    const found = system.id === undefined ? holder : byId.get(system.id);
    const row: Row = found
      ? updatedRow(schema, found, cells)
      : { ...makeRow(system.id ?? nextId++, cells), ...system };
    const missing = !found && missingColumn(schema, cells);
    const [clash, column] =
      holder && holder !== found ? [holder, keyName] : [found, system.id ? 'id' : keyName];
    const what = () => (column === 'id' ? `id ${row.id}` : describeKey(cells, schema));
    if (missing) problems.add(number, missing.name, new BadCell('a value is required'));
    else if (clash && (clash !== found || placedBy.has(clash.id))) {
      const other = placedBy.has(clash.id) ? `row ${placedBy.get(clash.id)}` : `the table's row ${clash.id}`;
      problems.add(number, column, new BadCell(`${other} also has ${what()}`));
    } else if (found && row !== found && !upsert && system.created_at !== found.created_at) {
      const fix = `To change such rows, add --upsert.${column === 'id' ? ' To add them under new ids, add --append.' : ''}`;
      problems.add(number, column, new BadCell(`the table has a row with ${what()} and other values`, fix));
    }
    counts[found ? (row === found ? 'unchanged' : 'updated') : 'inserted']++;
    if (row !== found) draft.put(row);
    if (mayMatch) placedBy.set(row.id, number);
    if (system.id) byId.set(row.id, row);
    if (key !== undefined) byKey.set(key, row);
  }
  problems.throwAny();
  return counts;
}
