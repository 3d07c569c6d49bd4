// The package's library entry: a ledger, and every query bound to it.
import { locateLedger, openLedger as open } from './ledger/open.js';
import { bindQueries, type BoundQueries } from './queries/bound.js';

export { DaybookError } from './base/errors.js';
export type { Html, ToolContext, ToolHandler, ToolModule, ToolRouter } from './queries/tool-module.js';

export type OpenLedger = BoundQueries & {
  readonly dir: string;
  close(): void;
};

/** Opens the ledger in `dir`, or the one that the command would use. Each query reads HEAD as it is then. */
export async function openLedger(dir?: string): Promise<OpenLedger> {
  const ledger = await open(locateLedger(dir, process.cwd()));
  return { ...bindQueries(ledger), dir: ledger.dir, close: () => ledger.close() };
}
