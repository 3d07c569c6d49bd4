import type { Ledger } from '../../ledger/ledger.js';
import { PriceList } from '../../transcripts/prices/price.js';
import { priceSettings } from '../../transcripts/prices/settings.js';
import { builtInPrices } from '../../transcripts/prices/table.js';
import { PRICES_FILE, readStoredTable } from './stored.js';

/** Changes whenever the ledger's prices do. */
export async function pricesRevision(ledger: Ledger) {
  const refreshed = await (await ledger.head()).entry(PRICES_FILE);
  return JSON.stringify([builtInPrices().hash, refreshed?.id, await ledger.settings(priceSettings)]);
}

const loaded = new WeakMap<Ledger, { revision: string; prices: PriceList }>();

/** The prices by which this ledger's calls are counted. */
export async function loadPrices(ledger: Ledger) {
  const revision = await pricesRevision(ledger);
  const known = loaded.get(ledger);
  if (known?.revision === revision) return known.prices;
  const refreshed = await readStoredTable(await ledger.head());
  const prices = new PriceList(await ledger.settings(priceSettings), refreshed);
  loaded.set(ledger, { revision, prices });
  return prices;
}
