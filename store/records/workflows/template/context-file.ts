import * as z from 'zod';
import { isObject, type Json, type JsonObject, tryParseJson } from '../../../base/json.js';
import { YamlFile } from '../../../base/text/yaml.js';
import { TemplateContext } from './context.js';

// A context as people write it, for `workflow render` and in a workflow's tests.

/** Field names count in any case, so that TriggerID and trigger_id are one. Null is absent. */
export const looselyNamed = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z
    .preprocess(
      (given) => {
        if (!isObject(given)) return given ?? {};
        const present = Object.entries(given).filter(([, value]) => value !== null);
        return Object.fromEntries(
          present.map(([key, value]) => [key.toLowerCase().replaceAll('_', ''), value]),
        );
      },
      z.object(shape, 'must be a map'),
    )
    .prefault({});

const text = z.union([z.string(), z.number(), z.boolean()], 'must be text').transform(String);
export const writtenStrings = z.record(z.string(), text).default({});
const writtenMap = z.custom<JsonObject>(isObject, 'must be a map').default({});

export const writtenEvent = looselyNamed({
  type: text.default(''),
  subtype: text.optional(),
  channel: text.optional(),
  at: z.iso.datetime({ offset: true, error: 'must be a time such as 2030-05-01T08:00:00Z' }).default(''),
  payload: writtenMap,
  triggerid: text.optional(),
}).transform(({ triggerid, ...event }) => ({ ...event, trigger_id: triggerid }));

/** Checks JSON or YAML text. The YAML parser, which is the slower, is needed only to name lines. */
export function readWritten<Schema extends z.ZodType>(name: string, source: string, schema: Schema) {
  const json: Json | undefined = tryParseJson(source);
  const parsed = json === undefined ? undefined : schema.safeParse(json);
  return parsed?.success ? parsed.data : new YamlFile(name, source).check(schema);
}

const writtenContext = looselyNamed({
  event: writtenEvent,
  node: writtenMap,
  env: writtenStrings,
  secret: writtenStrings,
  workflow: looselyNamed({ id: text.default(''), name: text.default(''), version: z.int().default(0) }),
  run: looselyNamed({ id: text.default(''), startedat: text.default('') }),
});

export function contextFromFile(name: string, source: string) {
  const { event, node, env, secret, workflow, run } = readWritten(name, source, writtenContext);
  return new TemplateContext({
    event,
    nodes: node,
    env,
    secrets: secret,
    workflow,
    run: { id: run.id, startedAt: run.startedat },
  });
}
