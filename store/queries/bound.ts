import type { Ledger } from '../ledger/ledger.js';
import * as queries from './index.js';

/** The input may be left out where nothing in it is required. */
type Bound<Query> = Query extends (ledger: Ledger, input: infer Input) => infer Result
  ? Partial<Input> extends Input
    ? (input?: Input) => Result
    : (input: Input) => Result
  : never;

export type BoundQueries = { [Name in keyof typeof queries]: Bound<(typeof queries)[Name]> };

export const bindQueries = (ledger: Ledger) =>
  Object.fromEntries(
    Object.entries(queries).map(([name, query]) => [name, (input = {}) => query(ledger, input as never)]),
  ) as unknown as BoundQueries;
