import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { usageError } from '../../base/errors.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact } from '../../ledger/transaction.js';
import { PriceList } from '../../transcripts/prices/price.js';
import { periodOn } from '../../transcripts/prices/rates.js';
import type { PriceTable } from '../../transcripts/prices/table.js';
import type { Models } from './formats/models.js';
import type { GivenPrices } from './formats/read.js';
import { joinTables, PRICES_FILE, readStoredTable, tableText } from './stored.js';

interface Refresh {
  source: string;
  /** The list's day, where the user knows it better than the list. */
  asOf?: string;
  dryRun?: boolean;
}

/** Adds a list to the ledger's table, and tells which models it prices anew or differently on its day. */
export function refreshPrices(ledger: Ledger, given: GivenPrices, { source, asOf, dryRun }: Refresh) {
  const as_of = dayOfList(asOf ?? given.as_of);
  return transact(ledger, async (transaction) => {
    const stored = await readStoredTable(transaction.base);
    const before = new PriceList({}, stored);
    const list = {
      as_of,
      source: transaction.redactor.text(source),
      models: withoutLaterDays(given.models, as_of),
    };
    const table = joinTables(stored, given.hasNoHistory ? withHistory(list, stored, before) : list);
    if (!dryRun) {
      transaction.describe(`Refresh prices as of ${as_of}`);
      transaction.writeVerbatim(PRICES_FILE, tableText(table));
    }
    const ids = Object.keys(list.models).sort();
    return {
      as_of,
      source: list.source,
      models: ids.length,
      ...differences(ids, as_of, before, new PriceList({}, table)),
    };
  });
}

const DAY_MS = 86_400_000;
const dayAt = (time: number) => new Date(time).toISOString().slice(0, 10);

/** A table from the future would outrank every later refresh. East of Greenwich, it may be tomorrow already. */
function dayOfList(stated: string | undefined) {
  const today = dayAt(Date.now());
  if (stated !== undefined && !z.iso.date().safeParse(stated).success)
    throw usageError(`"${stated}" is not a day.`, `Write it as in --as-of ${today}.`);
  if (stated && stated > dayAt(Date.now() + DAY_MS))
    throw usageError(`The list is dated ${stated}, which is in the future.`, 'Give its day with --as-of.');
  return stated && stated < today ? stated : today;
}

const withoutLaterDays = (models: Models, day: string): Models =>
  Object.fromEntries(
    Object.entries(models).map(([id, model]) => [
      id,
      (model.as_of ?? '') > day ? { ...model, as_of: day } : model,
    ]),
  );

/** Today's rate must not change what earlier calls cost, so for a model that had one it begins today. */
function withHistory(list: PriceTable, stored: PriceTable | undefined, before: PriceList): PriceTable {
  const from = list.as_of;
  const storedModels = new Map(Object.entries(stored?.models ?? {}));
  const models = Object.entries(list.models).map(([id, model]) => {
    if (!before.ratesFor({ model: id }, from)) return [id, model] as const;
    const earlier = storedModels.get(id);
    const [period] = model.schedule;
    const history = earlier?.schedule ?? [];
    const isSame = isDeepStrictEqual({ ...periodOn(history, from), from }, { ...period, from });
    const schedule = isSame
      ? history
      : [...history.filter((each) => each.from !== from), { ...period, from }];
    return [id, { ...earlier, ...model, as_of: undefined, schedule }] as const;
  });
  return { ...list, models: Object.fromEntries(models) };
}

function differences(ids: string[], day: string, before: PriceList, after: PriceList) {
  const rates = (prices: PriceList, model: string) =>
    [0, Infinity].map((inputTokens) => prices.ratesFor({ model }, day, inputTokens));
  const differing = ids.filter((id) => !isDeepStrictEqual(rates(before, id), rates(after, id)));
  const wasPriced = (model: string) => before.ratesFor({ model }, day) !== undefined;
  return {
    added: differing.filter((id) => !wasPriced(id)),
    changed: differing.filter(wasPriced),
    /** The list names them, but neither it nor an older one gives both an input and an output rate. */
    unpriced: ids.filter((model) => !after.ratesFor({ model }, day)),
  };
}
