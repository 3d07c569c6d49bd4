import { Lexer, Parser, visit } from 'yaml';
import { DaybookError, usageError } from '../errors.js';
import { isObject, type JsonObject, tryParseJson } from '../json.js';
import { MAX_LEVELS, MAX_YAML_TOKENS } from '../limits.js';
import { isTooDeep, tooDeep } from '../nesting.js';
import { quoteLongIntegers } from './exact-json.js';
import { formatCount } from './format.js';
import { asPlainYaml, YamlFile } from './yaml.js';

const isUnsafe = (digits: string) => !Number.isSafeInteger(Number(digits));

/** The keys and values of a YAML or JSON text. An empty one has none. */
export function parseValues(name: string, text: string): JsonObject {
  const values = tryParseJson(quoteLongIntegers(text, isUnsafe)) ?? parseYaml(name, text);
  if (isTooDeep(values)) throw tooDeep(name);
  if (isObject(values)) return values;
  throw usageError(`${name} does not hold keys and values.`, 'Write it as a map, such as "name: value".');
}

/** Stops at the first sign of it, where a full parse would take minutes or all memory. */
function refuseExcess(name: string, yaml: string) {
  const parser = new Parser();
  let tokens = 0;
  for (const lexeme of new Lexer().lex(yaml)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > 2 * MAX_LEVELS) throw tooDeep(name);
    if (++tokens <= MAX_YAML_TOKENS) continue;
    throw new DaybookError('past-limit', {
      message: `${name} passes the limit of ${formatCount(MAX_YAML_TOKENS)} tokens for YAML.`,
      fix: 'Write it as JSON, which has no such limit.',
    });
  }
}

function parseYaml(name: string, text: string): unknown {
  refuseExcess(name, asPlainYaml(text));
  const { document } = new YamlFile(name, text);
  // A long id would lose its last digits as a number.
  visit(document, {
    Scalar(_, scalar) {
      const isLongInteger = typeof scalar.value === 'number' && /^-?\d{16,}$/.test(scalar.source ?? '');
      if (isLongInteger && !Number.isSafeInteger(scalar.value)) scalar.value = scalar.source;
    },
  });
  try {
    return JSON.parse(JSON.stringify(document.toJS() ?? {}));
  } catch {
    throw usageError(`${name} holds a value that contains itself.`, 'Replace that alias with a value.');
  }
}
