import fs from 'node:fs';
import { packagePath } from '../../base/package.js';
import type { Period } from './settings.js';

export interface ListedModel {
  provider?: string;
  /** Other ids that agents log for it, in lower case. */
  aliases?: string[];
  /** An id that no table lists is this model if it begins with one of these. */
  prefixes?: string[];
  /** The day on which it was listed so, where that is not the table's. */
  as_of?: string;
  schedule: Period[];
}

/** List prices as they stood on one day. It holds no patterns, since a ledger's table may come from anyone. */
export interface PriceTable {
  as_of: string;
  /** Where it came from, for people to read. */
  source: string;
  /** By id, in lower case. */
  models: Record<string, ListedModel>;
}

interface BuiltInPrices {
  hash: string;
  /** The table of all models. */
  complete: PriceTable;
  /** What the vendors' own pages add to it. */
  additions: PriceTable;
}

let builtIn: BuiltInPrices | undefined;

/** The prices that come with Daybook. scripts/prices.mjs writes the file at build time. */
export const builtInPrices = () =>
  (builtIn ??= JSON.parse(fs.readFileSync(packagePath('dist/prices.json'), 'utf8')) as BuiltInPrices);
