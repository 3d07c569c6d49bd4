import * as z from 'zod';
import { FORMATS } from '../ledger/format.js';
import { policySchema } from './access/policy.js';
import { instanceSchema } from './connectors/instance.js';
import { settingsSections } from './settings.js';
import { toolSchema } from './tools/manifest.js';
import { definitionSchema } from './workflows/schema/definition.js';

type Override = NonNullable<NonNullable<Parameters<typeof z.toJSONSchema>[1]>['override']>;

function publish(schema: z.ZodType, title: string, override?: Override) {
  const options = {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    reused: 'ref',
    override,
  } as const;
  return `${JSON.stringify({ title, ...z.toJSONSchema(schema, options) }, null, 2)}\n`;
}

/** As when a workflow is loaded: any scalar is text, and an unknown key is worth pointing out. */
const asLoaded: Override = ({ zodSchema, jsonSchema }) => {
  if (zodSchema instanceof z.ZodObject) jsonSchema.additionalProperties = false;
  if (zodSchema instanceof z.ZodString) Object.assign(jsonSchema, { type: ['string', 'number', 'boolean'] });
};

/** The JSON Schemas that a ledger's YAML files point editors at, by their path in the ledger. */
export function jsonSchemas() {
  const settings = z.object({
    format: z.literal(FORMATS).describe("The ledger's format. Daybook sets it."),
    ...Object.fromEntries(settingsSections.map(({ key, schema }) => [key, schema.optional()])),
  });
  return [
    ['schemas/daybook.schema.json', publish(settings, 'Settings of a Daybook ledger')],
    ['schemas/workflow.schema.json', publish(definitionSchema, 'A Daybook workflow', asLoaded)],
    ['schemas/access.schema.json', publish(policySchema, 'Who may use a Daybook server')],
    ['schemas/tool.schema.json', publish(toolSchema, 'A Daybook tool module')],
    ['schemas/connector.schema.json', publish(instanceSchema, 'A Daybook connector')],
  ] as const;
}
