import { builtInRule, occurrences, type Rule } from './rule.js';

/** A shorter value would be found in ordinary text everywhere, which would also give it away. */
const SHORTEST = 4;
const SHORTEST_PART = 8;
/** Up to this many forms, searching for each is the quicker way. */
const MOST_SEARCHED = 200;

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

/** Reads a text once, however many forms there are. */
function findingByStart(forms: Set<string>): Rule['find'] {
  const byStart = new Map<string, string[]>();
  for (const form of forms)
    byStart.set(form.slice(0, SHORTEST), [...(byStart.get(form.slice(0, SHORTEST)) ?? []), form]);
  return function* (text) {
    for (let at = 0; at + SHORTEST <= text.length; at++) {
      for (const form of byStart.get(text.slice(at, at + SHORTEST)) ?? [])
        if (text.startsWith(form, at)) yield [at, at + form.length];
    }
  };
}

/** Hides the given values, plain or URL-encoded, JSON-escaped or in base64. Undefined if none is long enough. */
export function knownSecretsRule(values: Iterable<string>): Rule | undefined {
  const forms = new Set([...values].filter(({ length }) => length >= SHORTEST).flatMap(formsOf));
  if (forms.size === 0) return undefined;
  return builtInRule('secret', {
    definition: "the values of a workflow's secrets",
    find:
      forms.size > MOST_SEARCHED
        ? findingByStart(forms)
        : (text) => [...forms].flatMap((form) => [...occurrences(text, form)]),
  });
}
