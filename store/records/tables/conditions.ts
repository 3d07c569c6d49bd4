import { DaybookError, usageError } from '../../base/errors.js';
import type { Json, JsonObject } from '../../base/json.js';
import { parseExactly } from '../../base/text/exact-json.js';
import { didYouMean } from '../../base/text/suggest.js';
import {
  type Field,
  foldCase,
  type Key,
  keyOf,
  type Operator,
  OPERATORS,
  type Search,
  type Test,
} from './selection.js';
import { fieldNamed, filledFieldsOf, type TableFields } from './table.js';
import { convert, mismatch, textOf } from './values.js';

export interface Condition {
  column: string;
  /** One of `OPERATORS`; `equals` by default. */
  op?: string;
  value?: Json;
}

/** Non-empty `conditions` replace `where`. An empty filter matches every row. */
export interface Filter {
  where?: JsonObject;
  conditions?: readonly Condition[];
}

export interface Order {
  column: string;
  /** `asc`, the default, or `desc`. */
  direction?: string;
}

const invalid = (message: string, fix: string) => new DaybookError('invalid-condition', { message, fix });

const isOperator = (word: string): word is Operator => (OPERATORS as readonly string[]).includes(word);

const NEEDS_NO_VALUE = ['is_empty', 'is_not_empty'];
const WITH_OPERATOR = new RegExp(`^([^=]+?):(${OPERATORS.join('|')})(?::(.*))?$`, 's');

/** Reads `col=value` or `col:op:value`. */
export function parseCondition(text: string): Condition {
  const [, column, op = '', value] = WITH_OPERATOR.exec(text) ?? [];
  if (column && (value !== undefined || NEEDS_NO_VALUE.includes(op))) return { column, op, value };
  const equals = text.indexOf('=');
  if (equals > 0 && !/[<>!]/.test(text.charAt(equals - 1)))
    return { column: text.slice(0, equals), value: text.slice(equals + 1) };
  const word = text.split(':')[1];
  throw usageError(
    `"${text}" is not a condition.`,
    `${word && !isOperator(word) ? didYouMean(word, OPERATORS) : ''}Write col=value or col:op:value, where op is one of: ${OPERATORS.join(', ')}.`,
  );
}

export function searchOf(table: TableFields, text = ''): Search | undefined {
  const words = foldCase(text).split(/\s+/).filter(Boolean);
  return words.length ? { fields: filledFieldsOf(table), words } : undefined;
}

export function testsOf(table: TableFields, { where = {}, conditions = [] }: Filter): Test[] {
  const all: readonly Condition[] = conditions.length
    ? conditions
    : Object.entries(where).map(([column, value]) => ({ column, value }));
  return all.map(({ column, op, value = null }) => {
    const field = fieldNamed(table, column);
    const operator = op || 'equals';
    if (isOperator(operator)) return { field, op: operator, keys: keysFor(field, operator, value) };
    throw invalid(
      `"${operator}" is not an operator.`,
      `${didYouMean(operator, OPERATORS)}Choose one of: ${OPERATORS.join(', ')}.`,
    );
  });
}

export const orderOf = (table: TableFields, order: readonly Order[]) =>
  order.map(({ column, direction }) => {
    const word = direction?.toLowerCase() || 'asc';
    if (word !== 'asc' && word !== 'desc')
      throw invalid(`"${direction}" is not a direction.`, 'Use asc or desc.');
    return { field: fieldNamed(table, column), descending: word === 'desc' };
  });

function keysFor(field: Field, op: Operator, value: Json): Key[] {
  if (op === 'is_empty' || op === 'is_not_empty') return [];
  if (op === 'in') return listOf(value).flatMap((item) => keyFor(field, item) ?? []);
  if (op === 'equals' || op === 'not_equals') return [keyFor(field, value) ?? []].flat();
  if (value === null) throw invalid(`The condition ${op} on "${field.name}" has no value.`, 'Give it one.');
  if (op === 'contains') return [foldCase(textOf(value))];
  const wider = {
    ...field,
    type: field.type === 'enum' ? 'string' : field.type === 'int' ? 'float' : field.type,
  } as const;
  const key = keyFor(field, value) ?? keyFor(wider, value);
  if (key !== null) return [key];
  throw invalid(
    `Column "${field.name}" cannot be compared: ${mismatch(value, wider)}.`,
    'Correct the value in the condition.',
  );
}

function keyFor(field: Field, value: Json) {
  const isStructure = field.type === 'json' && typeof value === 'string' && /^\s*[[{]/.test(value);
  return keyOf((isStructure ? parseExactly(value) : undefined) ?? convert(value, field) ?? null, field.type);
}

function listOf(value: Json): Json[] {
  if (Array.isArray(value)) return value;
  if (typeof value !== 'string') return [value];
  const parsed = parseExactly(value);
  return Array.isArray(parsed) ? parsed : value.split(',').map((item) => item.trim());
}
