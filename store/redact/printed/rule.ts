import { knownSecretsRule } from '../known-secrets.js';
import { builtInRule, occurrences, type Range, type Rule } from '../rule.js';

/** A shorter value could be part of a longer word or number by chance. */
const TELLING_LENGTH = 12;
const WORD_EDGE = /^[\p{L}\p{N}]?$/u;

/** A password such as `postgres` is also ordinary text, and hiding it there would give it away. */
const isPlainWord = (value: string) => /^(?:\p{Lu}?\p{Ll}{1,11}|\d{1,5})$/u.test(value);

function standsApart(text: string, [start, end]: Range) {
  const isInWord = (character: string) => character !== '' && WORD_EDGE.test(character);
  return !isInWord(text.charAt(start - 1)) && !isInWord(text.charAt(end));
}

/** Alone, or as the value of a field. */
const fillsLine = (text: string, [start, end]: Range) =>
  /(?:^|[\n\t=]|[: ] |stdout>)$/.test(text.slice(Math.max(0, start - 9), start)) &&
  /^(?:$|[\r\n<])/.test(text.slice(end, end + 1));

/** Hides the values that commands printed, wherever they are repeated. */
export function printedRule(values: readonly string[]): Rule {
  const isShort = (value: string) => value.length < TELLING_LENGTH || isPlainWord(value);
  const long = knownSecretsRule(values.filter((value) => !isShort(value)));
  const short = values.filter(isShort);
  return builtInRule('printed-secret', {
    definition: 'what a command printed as a credential',
    // It too may match anything, and so must leave the structure of a record alone.
    isCustom: true,
    *find(text) {
      yield* long?.find(text) ?? [];
      for (const value of short) {
        const counts = isPlainWord(value) ? fillsLine : standsApart;
        for (const range of occurrences(text, value)) if (counts(text, range)) yield range;
      }
    },
  });
}
