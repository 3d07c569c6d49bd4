import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Combination } from '../kind/combination.js';
import type { VerbatimKind } from '../kind/kind.js';
import { joinTables, PRICES_FILE, readStoredTable, tableText } from './stored.js';

async function verifyPrices(snapshot: Snapshot): Promise<Finding[]> {
  if (!(await snapshot.entry(PRICES_FILE)) || (await readStoredTable(snapshot))) return [];
  const message = 'This is no table of prices, so costs use the prices that came with Daybook.';
  return [{ level: 'problem', path: PRICES_FILE, message, fix: 'Run "daybook prices refresh" again.' }];
}

async function combinePrices(combination: Combination, path: string) {
  if (path !== PRICES_FILE) return combination.takeWhole(path);
  if (await combination.takeChangedSide(path)) return;
  const ours = await readStoredTable(combination.divergence.ours);
  const theirs = await readStoredTable(combination.divergence.theirs);
  // A table is worth more than one that was removed or damaged.
  if (ours && theirs) combination.settle(path, tableText(joinTables(ours, theirs)));
  else combination.settle(path, (await combination.sidesOf(path))[ours ? 'ours' : 'theirs']);
}

export const prices: VerbatimKind = {
  paths: ['prices'],
  content: 'verbatim',
  combine: combinePrices,
  verify: verifyPrices,
};

declare module '../../ledger/paths.js' {
  interface VerbatimPaths {
    prices: typeof PRICES_FILE;
  }
}
