import type { Json } from '../../../base/json.js';
import { parseExactly } from '../../../base/text/exact-json.js';
import { guardedText } from '../spreadsheet-text.js';
import { convert, mismatch, quoteValue, textOf, type Typed } from '../values.js';
import { isExport, type ReadingOptions, type Sheet } from './sheet.js';
import { type Convention, dates, numbers, readingsOf, styleShown } from './spelling.js';

/** Why a cell cannot be read. */
export class BadCell {
  constructor(
    readonly reason: string,
    readonly fix = 'Correct the file.',
  ) {}
}

/** A column of the file, and the type that it is read as. */
export interface Source extends Typed {
  at: number;
}

export type CellReader = (cell: Json | undefined) => Json | undefined | BadCell;

export const cellsOf = ({ rows }: Sheet, at: number) => rows.map(({ cells }) => cells[at]);

/** A reader for each column. One that does not show how it spells numbers or dates goes by the others. */
export function cellReaders(sheet: Sheet, sources: readonly Source[], options: ReadingOptions): CellReader[] {
  function readersBy<Style extends string>(
    convention: Convention<Style>,
    types: string[],
    chosen: Style | undefined,
    usual?: (source: Source) => Style | undefined,
  ) {
    const own = sources.filter(({ type }) => types.includes(type));
    const shown = own.map(({ at }) => chosen ?? styleShown(convention, cellsOf(sheet, at)));
    const agreed = new Set(shown.filter(Boolean)).size === 1 ? shown.find(Boolean) : undefined;
    return own.map(
      (source, at) => [source, speller(convention, shown[at] ?? agreed ?? usual?.(source))] as const,
    );
  }
  // Where commas part the cells, 1.250 is a plain number and "1,250" in a whole-number column has its thousands marked.
  const usualMark = ({ at, type }: Source) =>
    sheet.delimiter !== ';' &&
    !cellsOf(sheet, at).some((cell) => typeof cell === 'string' && cell.includes(type === 'int' ? '.' : ','))
      ? 'point'
      : undefined;
  const spellers = new Map([
    ...readersBy(numbers, ['int', 'float'], options.decimal, usualMark),
    ...readersBy(dates, ['timestamp'], options.dateOrder),
  ]);
  return sources.map((source) => reader(sheet, source, spellers.get(source)));
}

function speller<Style extends string>(convention: Convention<Style>, style: Style | undefined) {
  return (text: string) => {
    const plain = style && convention.read(text, style);
    if (plain) return plain;
    const [first, second] = readingsOf(convention, text);
    if (first === second || (!style && !(first && second))) return first ?? second ?? text;
    const reason = style ? 'is not written like the other values' : `could be ${first} or ${second}`;
    return new BadCell(
      `${quoteValue(text)} ${reason}`,
      style ? 'Write them all one way.' : `Say which with ${convention.flag}.`,
    );
  };
}

function reader(
  sheet: Sheet,
  source: Source,
  spell: ((text: string) => string | BadCell) | undefined,
): CellReader {
  const isText = sheet.delimiter !== undefined;
  const isExact = isExport(sheet);
  return (cell) => {
    if (cell === undefined) return isExact ? null : undefined;
    if (typeof cell !== 'string') return checked(cell, source);
    const guarded = isText && cell.startsWith("'") ? guardedText(cell) : undefined;
    const text = guarded ?? (isExact ? cell : cell.normalize());
    if (source.type === 'string') return text.toWellFormed();
    if (source.type === 'json') return isText && guarded === undefined ? jsonIn(text) : text;
    if (!text.trim()) return null;
    const plain = spell ? spell(text.trim()) : text;
    return plain instanceof BadCell ? plain : checked(plain, source, text);
  };
}

function checked(value: Json, source: Source, spelled = value) {
  const converted = convert(value, source);
  if (converted !== undefined) return converted;
  const isSerial = source.type === 'timestamp' && /^\d{5}(\.\d+)?$/.test(textOf(spelled));
  const fix = isSerial
    ? "It looks like a spreadsheet's serial number. Format that column as dates, and save again."
    : typeof spelled === 'string' && !/\d{2}/.test(spelled)
      ? 'Correct the file. If that stands for no value, say so with --null.'
      : undefined;
  return new BadCell(mismatch(spelled, source), fix);
}

function jsonIn(text: string) {
  const value = /^([[{\d-]|true$|false$)/.test(text) ? parseExactly(text) : undefined;
  return value === undefined ? text : value;
}
