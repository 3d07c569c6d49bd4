import fc from 'fast-check';
import { parseDocument, visit } from 'yaml';

/** `DAYBOOK_TEST_FUZZ=100` makes every fuzz test a hundred times as long. */
export const runs = (count) => ({
  numRuns: count * (process.env.DAYBOOK_TEST_FUZZ ?? 1),
  seed: Number(process.env.DAYBOOK_TEST_SEED ?? 1),
});

const PIECES = [
  ...'"\'`\\{}[]()<>:,;=|&*!#@%$.-+/ \t\n\r\0\uFEFF\u2028\u00A0é合😀\ud800',
  ...['{{', '}}', '```', '->', '\r\n', '&a ', '*a', '? ', '!!', '1e999', '9'.repeat(30), '__proto__', 'null'],
];
const ODD_VALUES = [
  ...[null, true, 0, -1, 0.5, 1e21, 1e308, [], [null], [[]], [{}], {}, { toString: 1 }],
  ...[
    '',
    ' ',
    '5',
    '{{',
    '../..',
    '__proto__',
    'constructor',
    '\0',
    '9999-99-99',
    '+275761-01-01',
    'x'.repeat(300),
  ],
];

const position = fc.noBias(fc.nat(1e6));

const edit = fc.record({
  at: position,
  cut: fc.constantFrom(0, 0, 1, 2, 9, 60, 1e6),
  put: fc.constantFrom('', '', ...PIECES),
  isCopy: fc.boolean(),
});

function withEdit(text, { at, cut, put, isCopy }) {
  const from = at % (text.length + 1);
  return (
    text.slice(0, from) +
    (isCopy ? text.slice(from, from + cut) + put + text.slice(from) : put + text.slice(from + cut))
  );
}

/** Replaces one value of a YAML or JSON text, or of a line of JSON Lines. */
function withOddValue(text, { at, value }) {
  const isJsonLines = /^\{.*\}\n./.test(text);
  const parts = isJsonLines ? text.trimEnd().split('\n') : [text];
  const line = at % parts.length;
  const nodes = [];
  visit(parseDocument(parts[line]), (key, node) => void (key !== 'key' && node?.range && nodes.push(node)));
  const [start, end] = nodes[Math.floor(at / parts.length) % nodes.length]?.range ?? [0, 0];
  const ending = parts[line].slice(start, end).endsWith('\n') ? '\n' : '';
  parts[line] = parts[line].slice(0, start) + JSON.stringify(value) + ending + parts[line].slice(end);
  return parts.join('\n') + (isJsonLines ? '\n' : '');
}

/** A function that damages a text: in its characters, or by giving its fields values of the wrong kind. */
export const damage = fc.oneof(
  fc.array(edit, { minLength: 1, maxLength: 4 }).map((edits) => (text) => edits.reduce(withEdit, text)),
  fc
    .array(fc.record({ at: position, value: fc.constantFrom(...ODD_VALUES) }), { minLength: 1, maxLength: 2 })
    .map((changes) => (text) => changes.reduce(withOddValue, text)),
);

export const damaged = (...samples) =>
  fc.tuple(fc.constantFrom(...samples), damage).map(([text, harm]) => harm(text));
