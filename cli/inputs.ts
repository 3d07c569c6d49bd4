import { usageError } from '../store/base/errors.js';
import { type Json, type JsonObject, tryParseJson } from '../store/base/json.js';
import { clip } from '../store/base/text/clip.js';
import { decodeText } from '../store/base/text/decode.js';
import { parseValues } from '../store/base/text/values.js';
import type { Env } from './env.js';

type Pair = [key: string, value: Json];

export interface InputOptions {
  /** Whether commas in this key's value make a list, as they do by default. If not, it stays as typed. */
  splits?: (key: string) => boolean;
}

export const INPUTS_HELP = 'key=value, key=a,b, key=@file, key=@-, @file.yaml, @file.json or @-';

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;
const ITEM = new RegExp(
  String.raw`\s*(?:([\p{L}_][\p{L}\p{N}_.-]*)=)?(?:(${QUOTED})\s*|([^,]*))(,|$)`,
  'suy',
);

/** The values that `k=v` arguments give. Typed values are text; values in a file keep their types. */
export async function readInputs(
  env: Pick<Env, 'readInput'>,
  args: readonly string[],
  { splits = () => true }: InputOptions = {},
): Promise<JsonObject> {
  if (args.filter((arg) => /^([^=]*=)?@-$/.test(arg)).length > 1) {
    throw usageError(
      'Standard input can be read only once.',
      'Use @- for one input, and @file for the rest.',
    );
  }
  const readText = async (file: string) => decodeText(await env.readInput(file));
  const pairsOf = async (arg: string): Promise<Pair[]> => {
    if (arg.startsWith('@')) return pairsInFile(arg.slice(1), await readText(arg.slice(1)));
    const [key, value] = splitArgument(arg);
    if (/^@./.test(value)) return [[key, await readText(value.slice(1))]];
    return splits(key) ? pairsInList(key, value) : [[key, value]];
  };

  const inputs = new Map<string, Json>();
  for (const arg of args) {
    for (const [key, value] of await pairsOf(arg)) {
      const earlier = inputs.get(key);
      inputs.set(key, earlier === undefined ? value : [earlier, value].flat());
    }
  }
  return Object.fromEntries(inputs);
}

function splitArgument(arg: string): [string, string] {
  const [, key, value] = /^(?:--)?([^=-][^=]*)=(.*)$/s.exec(arg) ?? [];
  if (key?.trim() && value !== undefined) return [key.trim(), value];
  throw usageError(
    `"${clip(arg, 60)}" is neither an option of this command nor an input.`,
    `Write an input as ${INPUTS_HELP}.`,
  );
}

function pairsInList(firstKey: string, text: string): Pair[] {
  if (/^\s*[[{]/.test(text) && tryParseJson(text) !== undefined) return [[firstKey, text]];
  const pairs: Pair[] = [];
  let key = firstKey;
  // The stand-in key keeps an "=" in the first value from being read as the start of another pair.
  const items = `_=${text}`;
  for (let at = 0, more = true; more; at = ITEM.lastIndex) {
    ITEM.lastIndex = at;
    const [, newKey, quoted, plain = '', comma] = ITEM.exec(items) ?? [];
    more = comma === ',';
    if (at > 0 && newKey) key = newKey;
    pairs.push([key, quoted ? unquote(quoted) : at === 0 && !more ? plain : plain.trim()]);
  }
  return pairs;
}

const unquote = (quoted: string) =>
  quoted.startsWith('"') ? quoted.slice(1, -1).replace(/\\(["\\])/g, '$1') : quoted.slice(1, -1);

const pairsInFile = (name: string, text: string) =>
  Object.entries(parseValues(name === '-' ? 'Standard input' : name, text)) as Pair[];
