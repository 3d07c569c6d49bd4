// Daybook's own form of a price list, which people write, and which prices/table.json is also in.
import * as z from 'zod';
import { isObject, type Json } from '../../../base/json.js';
import type { YamlFile } from '../../../base/text/yaml.js';
import { periodSchema } from '../../../transcripts/prices/settings.js';
import type { ListedModel } from '../../../transcripts/prices/table.js';

const ids = z.array(z.string().min(1).toLowerCase()).optional();

const about = z.object({
  provider: z.string().optional(),
  aliases: ids,
  prefixes: ids,
  as_of: z.iso.date().optional(),
});

/** Rates that never changed may stand beside the model's other fields. A schedule takes their place. */
const modelSchema = z.union([
  periodSchema
    .extend({ ...about.shape, schedule: z.array(periodSchema).optional() })
    .transform(({ provider, aliases, prefixes, as_of, schedule, ...period }): ListedModel => {
      return { provider, aliases, prefixes, as_of, schedule: schedule ?? [period] };
    }),
  z.array(periodSchema).transform((schedule): ListedModel => ({ schedule })),
]);

const listSchema = z.object({ as_of: z.iso.date().optional(), models: z.record(z.string(), modelSchema) });

export const isDaybookList = (list: Json) => isObject(list) && isObject(list.models);

/** Throws an error that names the line of each mistake. */
export function fromDaybookList(file: YamlFile) {
  // Lists that programs write have null for a rate that a model lacks.
  const given: unknown = JSON.parse(JSON.stringify(file.value, (_, value: unknown) => value ?? undefined));
  const { as_of, models } = file.check(listSchema, given);
  const byId = Object.entries(models).map(([id, model]) => [id.trim().toLowerCase(), model] as const);
  return { as_of, models: Object.fromEntries(byId) };
}
