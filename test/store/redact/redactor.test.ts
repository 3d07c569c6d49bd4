import fc from 'fast-check';
import { expect, test } from 'vitest';
import { vendorRules } from '../../../store/redact/built-in/vendors.js';
import { HintIndex } from '../../../store/redact/hints.js';
import { createRedactor } from '../../../store/redact/redactor.js';
import { readerNamed } from '../../../store/transcripts/readers.js';
import { githubToken, madeUp, stillShown } from '../../support/made-up.js';
import { ORDINARY_TEXT, SECRETS_IN_CONTEXT, VENDOR_SECRETS } from './corpus.js';

const redactor = createRedactor();
const secrets = [...VENDOR_SECRETS, ...SECRETS_IN_CONTEXT].map((pattern) => madeUp(pattern));

const WRAPPINGS = {
  'on its own': (text) => redactor.text(text),
  'in colour': (text) => redactor.text(`\x1b[1;32m${text}\x1b[0m`),
  'after a tab in a record': (text) => redactor.jsonLine({ output: `1\t${text}` }),
  'in a record': (text) => redactor.jsonLine({ output: `Result:\n${text}\n` }),
  'in JSON inside a record': (text) => redactor.jsonLine({ arguments: JSON.stringify({ content: text }) }),
};

test.each(Object.entries(WRAPPINGS))('every known kind of credential is hidden %s', (_, redact) => {
  expect(
    secrets.filter(({ text, parts }) => stillShown(parts, redact(text)).length).map(({ text }) => text),
  ).toEqual([]);
});

test('the samples exercise at least 60 vendor formats', () => {
  const vendors = new Set(vendorRules.map(({ name }) => name));
  const found = new Set(secrets.flatMap(({ text }) => redactor.find(text).map(({ rule }) => rule)));
  expect([...found].filter((name) => vendors.has(name)).length).toBeGreaterThanOrEqual(60);
});

test('ordinary code, hashes, placeholders and ids survive', () => {
  const texts = ORDINARY_TEXT.map((pattern) => madeUp(pattern).text);
  expect(texts.filter((text) => redactor.text(text) !== text)).toEqual([]);
});

test('redacting twice changes nothing, and a record stays JSON', () => {
  const piece = fc.oneof(
    fc.constantFrom(...secrets.map(({ text }) => text)),
    fc.string(),
    fc.constantFrom('\n', '"', '\\', '\ud800'),
  );
  const property = fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
    const once = redactor.text(pieces.join(''));
    expect(redactor.text(once)).toBe(once);
    const record = redactor.value({ pieces });
    expect(redactor.value(record)).toEqual(record);
  });
  fc.assert(property, { numRuns: 500 });
});

test('a signature is kept by its position, and not by its name', () => {
  const signature = `${madeUp('{b300}').text}/${githubToken()}/${madeUp('{b200}').text}`;
  const record = { type: 'assistant', signature, message: { content: [{ type: 'thinking', signature }] } };
  const { value } = redactor.record(JSON.stringify(record), record, readerNamed('claude').isOpaque);
  expect(value.message.content[0].signature).toBe(signature);
  expect(value.signature).not.toContain(githubToken());
});

test('a hint is found wherever it stands, in any case', () => {
  const texts = ['abc', 'wxyz', 'token', 'password'];
  const index = new HintIndex([{ texts }]);
  for (const hint of texts) {
    for (const at of [0, 1, 4090, 4091, 4092, 4093, 4094, 4095, 4096, 4097]) {
      for (const rest of ['', '合 more'])
        expect(index.next('.'.repeat(at) + hint.toUpperCase() + rest, 0)).toBe(at);
    }
  }
  expect(index.next('ab wxy toke passwor', 0)).toBe(Infinity);
});

test('the index of hints finds the same places as a plain search', () => {
  const letters = (limits) => fc.string({ unit: fc.constantFrom(...'abAB合'), ...limits });
  const hints = fc.array(letters({ minLength: 3, maxLength: 7 }), { maxLength: 6 });
  fc.assert(
    fc.property(
      hints,
      letters({ maxLength: 60, size: 'max' }),
      fc.constantFrom(0, 4060),
      (texts, end, padding) => {
        const [index, text, found] = [new HintIndex([{ texts }]), '.'.repeat(padding) + end, []];
        for (let at = index.next(text, 0); at < Infinity; at = index.next(text, at + 1))
          found.push(at - padding);
        const startsAt = (at) => texts.some((hint) => end.toLowerCase().startsWith(hint.toLowerCase(), at));
        expect(found).toEqual([...Array(end.length).keys()].filter(startsAt));
      },
    ),
    { numRuns: 1000 },
  );
});
