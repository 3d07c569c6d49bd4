import { builtInRule, occurrences, type Rule } from './rule.js';

/** A shorter value would be found in ordinary text everywhere, which would also give it away. */
const SHORTEST = 4;
const SHORTEST_PART = 8;

/** The base64 that stands for `bytes` alone, at each of the three places where they may fall in a longer text. */
function base64Forms(bytes: Buffer) {
  const inside = [0, 1, 2].map((lead) =>
    Buffer.concat([Buffer.alloc(lead), bytes])
      .toString('base64')
      .slice(Math.ceil((lead * 8) / 6), Math.floor(((lead + bytes.length) * 8) / 6)),
  );
  const forms = [bytes.toString('base64'), ...inside.filter(({ length }) => length >= SHORTEST_PART)];
  return [
    ...forms,
    ...forms.map((form) => form.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')),
  ];
}

export function formsOf(secret: string) {
  const value = secret.toWellFormed();
  const lines = value.split('\n').map((line) => line.trim());
  return [
    value,
    value.trim(),
    encodeURIComponent(value),
    new URLSearchParams({ value }).toString().slice('value='.length),
    JSON.stringify(value).slice(1, -1),
    ...base64Forms(Buffer.from(value)),
    // A key of several lines is often printed indented, or a line at a time.
    ...lines.filter(({ length }) => length >= 2 * SHORTEST_PART),
  ].filter(({ length }) => length >= SHORTEST);
}

/** Hides the given values, plain or URL-encoded, JSON-escaped or in base64. Undefined if none is long enough. */
export function knownSecretsRule(values: Iterable<string>): Rule | undefined {
  const forms = new Set([...values].filter(({ length }) => length >= SHORTEST).flatMap(formsOf));
  if (forms.size === 0) return undefined;
  return builtInRule('secret', {
    definition: "the values of a workflow's secrets",
    *find(text) {
      for (const form of forms) yield* occurrences(text, form);
    },
  });
}
