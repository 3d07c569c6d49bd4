import { DaybookError } from '../../base/errors.js';
import type { Json, JsonObject } from '../../base/json.js';
import { parseExactly } from '../../base/text/exact-json.js';
import { didYouMean } from '../../base/text/suggest.js';
import { type Field, foldCase, type Key, keyOf, type Operator, OPERATORS, type Test } from './selection.js';
import { fieldNamed, type Table } from './table.js';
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

export const isOperator = (word: string): word is Operator => (OPERATORS as readonly string[]).includes(word);

export function testsOf(table: Table, { where = {}, conditions = [] }: Filter): Test[] {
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

export const orderOf = (table: Table, order: readonly Order[]) =>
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
