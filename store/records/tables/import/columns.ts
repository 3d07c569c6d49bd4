// Which column of the table each column of the file goes to.
import { MAX_TABLE_COLUMNS } from '../../../base/limits.js';
import { plural } from '../../../base/text/format.js';
import { didYouMean } from '../../../base/text/suggest.js';
import { isRowId } from '../rows.js';
import { type Column, parseSchemaFile, type Schema, SYSTEM_COLUMNS } from '../schema.js';
import { guardedText } from '../spreadsheet-text.js';
import { cellsOf, type Source } from './cell-reader.js';
import { typeOfTexts, typeOfValues } from './infer.js';
import { cannotImport, folded, isExport, type Sheet } from './sheet.js';

export interface Target extends Source {
  name: string;
  /** Absent for a system column and for a lax table's undeclared one. */
  column?: Column;
}

const typeOf = (sheet: Sheet, at: number) =>
  sheet.delimiter === undefined
    ? typeOfValues(cellsOf(sheet, at), isExport(sheet))
    : typeOfTexts(cellsOf(sheet, at));

/** A spreadsheet's "Unit Price" becomes unit_price. JSON's keys and Daybook's own headers stay as they are. */
function nameFor(sheet: Sheet, header: string) {
  if (isExport(sheet)) return (sheet.delimiter !== undefined && guardedText(header)) || header;
  const name = header.normalize().trim();
  return sheet.delimiter === undefined ? name : name.toLowerCase().replace(/\s+/g, '_');
}

/** Whether the values can be Daybook's own. Ids far apart would leave a file for each row. */
function canBeSystem(sheet: Sheet, at: number, name: string) {
  const cells = cellsOf(sheet, at).filter((cell) => cell !== undefined && cell !== null);
  if (isExport(sheet) || cells.length === 0) return true;
  if (name !== 'id') return typeOf(sheet, at) === 'timestamp';
  const isNear = (id: number) => isRowId(id) && id <= 100_000 + 100 * cells.length;
  return (
    typeOf(sheet, at) === 'int' && cells.map(Number).every(isNear) && new Set(cells).size === cells.length
  );
}

/** Without a schema, every column is undeclared. */
export function targetsOf(sheet: Sheet, schema: Schema | undefined): Target[] {
  if (sheet.headers.length > MAX_TABLE_COLUMNS + SYSTEM_COLUMNS.length) {
    throw cannotImport(
      `The file has ${plural(sheet.headers.length, 'column')}, and a table is limited to ${MAX_TABLE_COLUMNS}.`,
      'Leave some out.',
    );
  }
  const columnFor = (name: string) =>
    schema?.columns.find((column) => column.name === name) ??
    schema?.columns.find((column) => folded(column.name) === folded(name));
  const targets = sheet.headers.map((header, at): Target => {
    const own = nameFor(sheet, header);
    const system = SYSTEM_COLUMNS.find((name) => name === own.toLowerCase());
    const name = system ? `source_${system}` : own;
    const column = system ? columnFor(name) : (columnFor(header) ?? columnFor(own));
    if (column && !(system && isExport(sheet))) return { ...column, at, column };
    if (system && canBeSystem(sheet, at, system))
      return { at, name: system, type: system === 'id' ? 'int' : 'timestamp' };
    return { at, name, type: typeOf(sheet, at) };
  });
  const twice = targets.find(
    ({ name }, at) => targets.findIndex((other) => other.name.toLowerCase() === name.toLowerCase()) < at,
  );
  if (!twice) return targets;
  throw cannotImport(
    `The file has two columns named "${twice.name}".`,
    'Rename one. If the names are in another row, use --header-row.',
  );
}

export const isUndeclared = ({ column, name }: Target) => !column && !SYSTEM_COLUMNS.includes(name);

export const schemaFor = (targets: readonly Target[]) =>
  parseSchemaFile(
    'The header',
    JSON.stringify({ columns: targets.filter(isUndeclared).map(({ name, type }) => ({ name, type })) }),
  );

export function refuseUndeclared(slug: string, { columns }: Schema, { name }: Target): never {
  const suggestion = didYouMean(
    name,
    columns.map((column) => column.name),
  );
  throw cannotImport(
    `The file has a column "${name}", and table "${slug}" has none.`,
    `${suggestion}Add it with \`daybook table column add\`, or leave such columns out with --ignore-unknown.`,
    { column: name },
  );
}
