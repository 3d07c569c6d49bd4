// The package's library entry: a ledger, and every query bound to it.
import type { Ledger } from './ledger/ledger.js';
import { locateLedger, openLedger as open } from './ledger/open.js';
import * as queries from './queries/index.js';

export { DaybookError } from './errors.js';

/** The input may be left out where nothing in it is required. */
type Bound<Query> = Query extends (ledger: Ledger, input: infer Input) => infer Result
  ? Partial<Input> extends Input
    ? (input?: Input) => Result
    : (input: Input) => Result
  : never;

export type OpenLedger = { [Name in keyof typeof queries]: Bound<(typeof queries)[Name]> } & {
  readonly dir: string;
  close(): void;
};

/** Opens the ledger in `dir`, or the one that the command would use. Each query reads HEAD as it is then. */
export async function openLedger(dir?: string): Promise<OpenLedger> {
  const ledger = await open(locateLedger(dir, process.cwd()));
  const bound = Object.entries(queries).map(([name, query]) => [
    name,
    (input = {}) => query(ledger, input as never),
  ]);
  return { ...Object.fromEntries(bound), dir: ledger.dir, close: () => ledger.close() } as OpenLedger;
}
