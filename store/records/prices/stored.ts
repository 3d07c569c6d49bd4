// prices/table.json: the list prices that were last refreshed into the ledger.
import * as z from 'zod';
import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import { periodSchema } from '../../transcripts/prices/settings.js';
import type { ListedModel, PriceTable } from '../../transcripts/prices/table.js';

export const PRICES_FILE = 'prices/table.json';

// A later release may add fields, and its table must still open here.
const storedPeriod = z.object({
  ...periodSchema.shape,
  long_context: z.object(periodSchema.shape.long_context.unwrap().shape).optional(),
});

const tableSchema: z.ZodType<PriceTable> = z.object({
  as_of: z.iso.date(),
  source: z.string(),
  models: z.record(
    z.string(),
    z.object({
      provider: z.string().optional(),
      aliases: z.array(z.string()).optional(),
      prefixes: z.array(z.string().min(1)).optional(),
      as_of: z.iso.date().optional(),
      schedule: z.array(storedPeriod),
    }),
  ),
});

/** Undefined also for a damaged table, which `verify` reports. */
export async function readStoredTable(snapshot: Snapshot) {
  const text = await snapshot.text(PRICES_FILE);
  return text === undefined ? undefined : tableSchema.safeParse(tryParseJson(text)).data;
}

/** A model a line, in the order of their ids, so that a commit's diff shows whose prices changed. */
export function tableText(table: PriceTable) {
  // Parsing puts the fields in one order.
  const { as_of, source, models } = tableSchema.parse(table);
  const lines = Object.entries(models)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([id, model]) => `${JSON.stringify(id)}: ${JSON.stringify(model)}`);
  return `{"as_of": "${as_of}", "source": ${JSON.stringify(source)}, "models": {\n${lines.join(',\n')}\n}}\n`;
}

/** The models of both tables, each as the later day lists it. On the same day, `preferred` decides. */
export function joinTables(other: PriceTable | undefined, preferred: PriceTable): PriceTable {
  const { as_of, source } = other && other.as_of > preferred.as_of ? other : preferred;
  const models = new Map<string, ListedModel>();
  for (const table of other ? [other, preferred] : [preferred]) {
    for (const [id, model] of Object.entries(table.models)) {
      const day = model.as_of ?? table.as_of;
      const earlier = models.get(id);
      if (earlier && (earlier.as_of ?? as_of) > day) continue;
      models.set(id, { ...model, as_of: day === as_of ? undefined : day });
    }
  }
  return { as_of, source, models: Object.fromEntries(models) };
}
