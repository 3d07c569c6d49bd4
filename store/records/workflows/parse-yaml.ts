import { visit } from 'yaml';
import { DaybookError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { MAX_ALIASES, MAX_DEFINITION_BYTES, MAX_LEVELS, MB } from '../../base/limits.js';
import { isTooDeep } from '../../base/nesting.js';
import { decodeText } from '../../base/text/decode.js';
import { YamlFile } from '../../base/text/yaml.js';
import type { Source } from './read-fields.js';

const pastLimit = (name: string, what: string, fix: string) =>
  new DaybookError('past-limit', { message: `${name}:1: ${what}`, fix });

const tooDeep = (name: string) =>
  pastLimit(
    name,
    `It nests more than ${MAX_LEVELS} levels, which is the limit.`,
    'Flatten the deepest value.',
  );

/** Parses workflow.yaml or env.yaml within the limits. */
export async function parseWorkflowYaml(name: string, bytes: Buffer) {
  if (bytes.length > MAX_DEFINITION_BYTES) {
    const what = `It is larger than ${MAX_DEFINITION_BYTES / MB} MB, which is the limit.`;
    throw pastLimit(name, what, "Move scripts and prompts into files of the workflow's folder.");
  }
  const yaml = new YamlFile(name, await decodeText(bytes));
  if (isTooDeep(yaml.value)) throw tooDeep(name);
  let aliases = 0;
  visit(yaml.document, {
    Alias: () => void aliases++,
    Scalar(key, scalar) {
      if (key !== 'key' && scalar.value !== null) scalar.value = scalar.source;
    },
  });
  if (aliases > MAX_ALIASES) {
    throw pastLimit(name, `It has ${aliases} aliases, and the limit is ${MAX_ALIASES}.`, 'Write some out.');
  }
  const source: Source = {
    value: yaml.value as Json,
    spelled: yaml.document.toJS({ maxAliasCount: -1 }) as Json,
    at: [],
  };
  return { yaml, source };
}
