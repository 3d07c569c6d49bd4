import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_FILE_BYTES } from '../../../store/base/limits.js';
import { fileNameOf, isPortableName } from '../../../store/ledger/paths.js';
import { storedArtifactPaths } from '../../../store/records/runs/artifact-names.js';
import { withoutLargeValues } from '../../../store/records/runs/large-values.js';
import { createRedactor } from '../../../store/redact/redactor.js';
import { parseRuleFile } from '../../../store/redact/rule-file.js';
import { nested } from '../../support/hostile.js';

const redactor = createRedactor(
  await parseRuleFile('REDACT.md', '```redact\nliteral "acme" -> <customer>\nliteral "up" -> ../..\n```\n'),
);
const stored = (paths) => paths.map((path) => storedArtifactPaths(paths, redactor).get(path));

test.for([
  [
    ['acme.txt', '_customer_.txt'],
    ['_customer_-2.txt', '_customer_.txt'],
  ],
  [
    ['Logs/a', 'logs/a', 'LOGS'],
    ['Logs-2/a', 'logs-3/a', 'LOGS'],
  ],
  [
    ['e\u0301.txt', '\u00e9.txt'],
    ['e\u0301.txt', '\u00e9-2.txt'],
  ],
  [
    ['.git', '.g\u200cit/x', 'gitmod~1', 'nul', 'a.', 'notes.txt~'],
    ['_git', '.g_it/x', 'gitmod_1', '_nul', 'a_', 'notes.txt~'],
  ],
  [['up/state.json'], ['._/._/state.json']],
  [[`${'acme'.repeat(60)}.txt`], [`${'_customer_'.repeat(20)}.txt`]],
  [[`${'folder/'.repeat(100)}far.txt`], ['far.txt']],
])('the artifacts %j are stored as %j', ([paths, expected]) => {
  expect(stored(paths)).toEqual(expected);
});

test('artifacts of any names are stored under valid names that stay apart, and then keep them', () => {
  const piece = fc.constantFrom(
    'a',
    'A',
    '.',
    ' ',
    '?',
    'con',
    '.git',
    'acme',
    '-2',
    '~1',
    'é',
    '😀'.repeat(40),
  );
  const name = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(''));
  const path = fc.array(name, { minLength: 1, maxLength: 2 }).map((names) => names.join('/'));
  const property = fc.property(fc.uniqueArray(path, { maxLength: 8 }), (paths) => {
    const given = stored(paths);
    const folded = given.map((each) => `${each.toLowerCase()}/`);
    expect(given.flatMap((each) => each.split('/')).filter((each) => !isPortableName(each))).toEqual([]);
    for (const each of folded) expect(folded.filter((other) => other.startsWith(each))).toEqual([each]);
    expect(stored(given)).toEqual(given);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.for(['repo:12', 'con.x', '../up', '語'.repeat(90), `a${'😀'.repeat(50)}`, 'a/'.repeat(3) + '/'])(
  'the id %j gives a name that every system takes',
  (id) =>
    expect(
      fileNameOf(id)
        .split('/')
        .filter((name) => !isPortableName(name)),
    ).toEqual([]),
);

test('a small payload that indenting would blow up, and an endless message, leave state.json small', () => {
  const payload = JSON.parse(nested(60, JSON.stringify(Array(400_000).fill(1))));
  const error = { node: 'a', type: 'shell', message: '\0'.repeat(MAX_FILE_BYTES / 5) };
  const { state, files } = withoutLargeValues({
    event: { payload },
    error,
    outputs: {},
    waiting: [],
    warnings: [],
  });
  expect(files.get('payload.json')).toBe(`${JSON.stringify(payload)}\n`);
  expect([state.event.payload._file, state.error.message.length]).toEqual(['payload.json', 65_536]);
});
