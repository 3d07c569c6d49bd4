import type { ValidateFunction } from 'ajv';
import { messageOf } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';

const validators = new WeakMap<JsonObject, Promise<ValidateFunction>>();
const MOST_NAMED = 5;

async function compile({ $schema, $async, ...schema }: JsonObject) {
  const isRecent =
    typeof $schema === 'string' ? /20\d\d-\d\d/.test($schema) : /"prefixItems"/.test(JSON.stringify(schema));
  const Ajv = isRecent ? (await import('ajv/dist/2020.js')).default : (await import('ajv')).default;
  const Validator = ('default' in Ajv ? Ajv.default : Ajv) as typeof import('ajv').Ajv;
  return new Validator({ allErrors: true, strict: false, validateFormats: false, logger: false }).compile(
    schema,
  );
}

/** How an output departs from its node's `output_schema`, if it does. */
export async function schemaMismatch(schema: JsonObject, output: JsonObject): Promise<string | undefined> {
  const compiled = validators.get(schema) ?? compile(schema);
  validators.set(schema, compiled);
  try {
    const validate = await compiled;
    if (validate(output)) return undefined;
    const errors = (validate.errors ?? []).slice(0, MOST_NAMED);
    const reasons = errors.map(
      ({ instancePath, message }) => `output${instancePath.replaceAll('/', '.')} ${message}`,
    );
    return `does not match its output_schema: ${reasons.join('; ')}`;
  } catch (error) {
    return `has an output_schema that is not a JSON Schema: ${messageOf(error)}`;
  }
}
