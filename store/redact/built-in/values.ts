// What a value looks like, whatever it is called. Only its first characters are looked at.

const SAMPLE = 256;
const SEGMENT = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g;
/** No vowel, or letters together that English does not put together. */
const UNPRONOUNCEABLE =
  /^(?![bcfgps]l|[bcdfgptw]r|[cgpstw]h|s[ckmnpqtw]|[dt]w|kn|db|js|ss|[^aeiou]y)[^aeiou]{2}|^[^aeiouy]*$|[^aeiouy]{6}|q[^ul]|[jvxz][^aeiouyptc]{2}/i;
const ABBREVIATIONS = new Set(
  `a an as at be by db do fn fs go id if in io is it js my no of ok on or os to ts ui up v jwt ssh ssl tls sql xml html
  http https csrf xsrf str cfg ctx pwd npm sdk gpg pgp pkcs kms msg src tmp dns css ssr`.split(/\s+/),
);

const segmentsOf = (value: string) => value.slice(0, SAMPLE).match(SEGMENT) ?? [];
const lengthOf = (segments: string[]) => segments.reduce((sum, { length }) => sum + length, 0);

const isWord = (segment: string) =>
  (segment.length >= 3 && !UNPRONOUNCEABLE.test(segment)) ||
  ABBREVIATIONS.has(segment.toLowerCase()) ||
  /^\d{1,3}$/.test(segment);

/** Switches between digits, capitals and small letters as often as chance does, and names do not. */
export function isScrambled(value: string) {
  const segments = segmentsOf(value);
  return /^[\da-f]{12}[\da-f]*$/i.test(value) || lengthOf(segments) < segments.length * 3;
}

/** Whether text is made of words, as names and sentences are. */
export function isWordy(value: string) {
  const segments = segmentsOf(value);
  return !isScrambled(value) && lengthOf(segments.filter(isWord)) >= lengthOf(segments) * 0.8;
}

/** A name such as `x86_cpu_index_1` has no words either, but its parts are short. */
export const hasPatternlessPart = (value: string) =>
  !isWordy(value) &&
  value
    .slice(0, SAMPLE)
    .split(/[_.:-]/)
    .some((part) => part.length >= 6 && !isWordy(part));

/** Long and patternless enough to be a generated credential. */
export const looksGenerated = (value: string, length = 16) =>
  value.length >= length &&
  !/[^\w+/=.~:|%!*$-]|^[\d.:-]+$/.test(value.slice(0, SAMPLE)) &&
  hasPatternlessPart(value) &&
  !isPlaceholder(value) &&
  !isLocation(value);

const REFERENCES = [
  // Shell variables and substitutions.
  /^\$(?:[{(]|env:|[A-Z_][A-Z\d_]*(?![a-zA-Z\d$])|[a-z_]+(?:[A-Z][a-z]+)*(?![\w$!@#%^&*])|\d$)/,
  // Templates of every kind.
  /\$\{[\w ]|\{\{[\w .-]|#\{\w|<%[= ]|\$\([a-z]{2,}[ )]/,
  /^(?:%(?:\(\w+\))?[sdvq@]\W?)+$|^%\w+%$|^\{[\w.[\]'"()]*\}$|^@[A-Za-z_.]+@$|^__[A-Za-z_]+__$/,
  // Blanks to fill in.
  /^<[^<>]*>$|^<[a-z]+(?:[ _-][a-z]+)*$|^\[[a-z =_-]*\]$|^\([a-z _-]*\)$/i,
  // Where a secret is kept.
  /^(?:env|file|op|vault|ssm|arn|secretref|keychain|ref\+\w+):|^(?:process|import\.meta)\.env|^ENC\[/i,
];
const MASKED = /^[\W_]*$|^(?:[\w-]{0,12}[-_])?xxx[x_.-]*$|\*{3}|•{3}|\.{3}|…|^0[0-]*$|\[REDACTED/i;
const STAND_IN =
  /(?:^|[^a-z])(?:your|here|placeholder|redacted|example|sample|dummy|fake|mock|todo|tbd|insert|replace|change[-_ ]?(?:me|this))(?![a-z])|^(?:your|replace|changeme)/i;
const NOTHING = new Set(
  `true false yes no on off null nil none undefined empty unset required optional hidden masked default unknown missing
  invalid enabled disabled n/a test string function value include omit same-origin inherit write read`.split(
    /\s+/,
  ),
);

/** `apiKey` as `api Key`, so that a pattern can look for its words. */
export const spaced = (name: string) => name.replace(/([a-z\d])([A-Z][a-z]{2})/g, '$1 $2');

/** Stands for a secret without being one: a variable, a template, a mask or an instruction. */
export function isPlaceholder(value: string) {
  const head = value.slice(0, SAMPLE);
  return (
    NOTHING.has(head.toLowerCase()) ||
    REFERENCES.some((pattern) => pattern.test(head)) ||
    (head.length < 100 && MASKED.test(head)) ||
    (STAND_IN.test(spaced(head)) && isWordy(head) && !/\d{2}/.test(head))
  );
}

const LOCATIONS = [
  /^(?:~|\.{1,2})[/\\]|^[A-Za-z]:(?:\\|\/[A-Z][a-z]{3})|^(?!base64)[a-z][a-z\d+]*:\/\/|^#[a-z-]+$/,
  /^[\w./-]+\.(?:pem|key|json|ya?ml|txt|p12|pfx|jks|crt|env|[jt]sx?|py|go|md|html)(?::\d+)*$/,
  /^\/(?:[a-z][a-z._-]{2,}(?:\/|$)(?![\w+/]{36})|Users\/)/,
];

/** A file's path or a web address, which tells where a secret is kept. */
export const isLocation = (value: string) =>
  LOCATIONS.some((pattern) => pattern.test(value.slice(0, SAMPLE)));
