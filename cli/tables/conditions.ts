import { Option } from '@commander-js/extra-typings';
import { usageError } from '../../store/base/errors.js';
import { didYouMean } from '../../store/base/text/suggest.js';
import { type Condition, isOperator, type Order } from '../../store/records/tables/conditions.js';
import { OPERATORS } from '../../store/records/tables/selection.js';

const NEEDS_NO_VALUE = ['is_empty', 'is_not_empty'];
const WITH_OPERATOR = new RegExp(`^([^=]+?):(${OPERATORS.join('|')})(?::(.*))?$`, 's');

function parseCondition(text: string): Condition {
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

function parseOrder(text: string): Order {
  const [, column = text, direction] = /^(.+):(asc|desc)$/is.exec(text) ?? [];
  return { column, direction };
}

export const whereOption = () =>
  new Option('--where <cond>', 'col=value or col:op:value; repeat it for more').argParser(
    (text, earlier: Condition[] = []) => [...earlier, parseCondition(text)],
  );

export const orderOption = () =>
  new Option('--order <col>', 'col or col:desc; repeat it to settle ties').argParser(
    (text, earlier: Order[] = []) => [...earlier, parseOrder(text)],
  );

export const atOption = () => new Option('--at <commit>', 'read the table as it was at that commit');
