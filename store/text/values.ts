import { Lexer, Parser, visit } from 'yaml';
import { usageError } from '../errors.js';
import { isObject, type JsonObject, tryParseJson } from '../json.js';
import { MAX_LEVELS } from '../limits.js';
import { isTooDeep, tooDeep } from '../nesting.js';
import { asPlainYaml, YamlFile } from './yaml.js';

/** The keys and values of a YAML or JSON text. An empty one has none. */
export function parseValues(name: string, text: string): JsonObject {
  const values = (/\d{16}/.test(text) ? undefined : tryParseJson(text)) ?? parseYaml(name, text);
  if (isTooDeep(values)) throw tooDeep(name);
  if (isObject(values)) return values;
  throw usageError(`${name} does not hold keys and values.`, 'Write it as a map, such as "name: value".');
}

/** Stops at the first sign of it, where a full parse of a long, deep text would take minutes. */
function isFarTooDeep(yaml: string) {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(yaml)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > 2 * MAX_LEVELS) return true;
  }
  return false;
}

function parseYaml(name: string, text: string): unknown {
  if (isFarTooDeep(asPlainYaml(text))) throw tooDeep(name);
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
