import fs from 'node:fs';
import { packagePath } from '../../base/package.js';

/** US dollars for a million tokens. An absent rate is not zero: see `price.ts`. */
export interface Rates {
  input: number;
  output: number;
  cache_read?: number;
  cache_write_5m?: number;
  cache_write_1h?: number;
}

export interface Period extends Rates {
  /** The first day, in UTC; absent for the rates at launch. */
  from?: string;
  /** Replaces every rate for a request whose whole input is larger. */
  long_context?: Rates & { above_input_tokens: number };
}

export interface ListedModel {
  provider: string;
  /** A regular expression for the lower-case ids that agents log for it. */
  match: string;
  periods: Period[];
}

interface PriceTable {
  as_of: string;
  hash: string;
  models: ListedModel[];
}

let table: PriceTable | undefined;

/** The vendors' list prices, which scripts/prices.mjs reduces to this file at build time. */
export const priceTable = () =>
  (table ??= JSON.parse(fs.readFileSync(packagePath('dist/prices.json'), 'utf8')) as PriceTable);

/** A model's id as logged, then without what gateways and clouds put around it. */
export function spellingsOf(model: string): string[] {
  const logged = model.trim().toLowerCase();
  const bare = logged
    .replace(/^.*\//, '')
    .replace(/^([a-z-]+\.)?anthropic\./, '')
    .replace(/\[\w+\]$|-v\d+:\d+$/, '');
  return [...new Set([logged, bare, bare.replace(/[-@](\d{8}|\d{4}-\d\d-\d\d)$/, '')])];
}

export function listedModel(model: string): ListedModel | undefined {
  for (const spelling of spellingsOf(model)) {
    const listed = priceTable().models.find(({ match }) => new RegExp(match).test(spelling));
    if (listed) return listed;
  }
  return undefined;
}
