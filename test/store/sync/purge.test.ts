import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fingerprintsOf, purgedFinder } from '../../../store/redact/fingerprints.js';
import { Hider } from '../../../store/sync/purge/hide.js';
import { parsePurgeTexts } from '../../../store/sync/purge/texts.js';
import { filesHolding } from '../../support/folders.js';
import { shell, end, workflowFiles } from '../../support/workflows.js';
import { World, writeFile } from '../../support/world.js';
import { everyObject, importInto, member, sessionNumber, team } from './team.js';

const SECRET = 'heron-5512-waltz';
const MARK = '[REDACTED_PURGED]';

const purge = (w, { dir }, texts = SECRET, options = {}) =>
  w.json(['redact', 'purge', '-', '--yes'], { ledger: dir, input: `${texts}\n`, ...options });

function expectGone(w, dir, text = SECRET) {
  expect(everyObject(w, dir)).not.toContain(text);
  expect(filesHolding(dir, text)).toEqual([]);
  expect(w.json(['verify'], { ledger: dir, status: null }).problems).toEqual([]);
}

test('a purge clears the remote and every clone, and each keeps its unpushed work', async () => {
  const { w, remote, desk, laptop, pushed } = await team();
  const leaky = sessionNumber(1)
    .prompt(`The door code is ${SECRET}.`)
    .answer(`In base64: ${btoa(SECRET)}`);
  // Its preview is cut in the middle of the text.
  const long = sessionNumber(2)
    .prompt(`${'word '.repeat(21)}${SECRET} opens it`)
    .answer('Noted.');
  importInto(w, desk, leaky, long);
  desk.commit(
    { [`notes/${SECRET}.md`]: `Use ${SECRET}\n`, 'tables/doors/schema.yaml': 'columns: [{name: code}]\n' },
    `Note ${SECRET}`,
  );
  w.daybook(['table', 'insert', 'doors', `code=${SECRET}`], { ledger: desk.dir });
  await desk.sync();
  desk.git('tag', '-a', '-m', `Before ${SECRET}`, 'v1');
  desk.git('push', '-q', 'origin', 'v1', 'main:side');
  await laptop.sync();
  const tokens = w.json(['stats'], { ledger: laptop.dir }).tokens.output;

  importInto(w, laptop, leaky.prompt(`Is it still ${SECRET}?`).answer('Yes.'));
  w.daybook(['table', 'insert', 'doors', 'code=plain'], { ledger: laptop.dir });
  laptop.git('branch', 'experiment');
  for (const text of [`draft with ${SECRET}`, 'harmless draft']) {
    laptop.save('README.md', text);
    laptop.git('stash', '-q');
  }
  laptop.save('scratch.txt', 'uncommitted');
  laptop.git('gc', '-q');
  w.daybook(['search', 'door'], { ledger: laptop.dir });

  expect(
    w.json(['redact', 'purge', '-'], { ledger: desk.dir, input: SECRET, status: 2 }).error.message,
  ).toMatch(/rewrites \d+ commits/);
  const result = purge(w, desk);
  expect(result).toMatchObject({
    remote_refs: ['refs/heads/main', 'refs/heads/side', 'refs/tags/v1'],
    remote_cleaned: true,
    advice: expect.stringContaining('Rotate'),
  });
  expect(JSON.stringify(result)).not.toContain(SECRET);
  expect((await laptop.sync()).notes).toEqual([{ path: '', message: expect.stringContaining('was purged') }]);
  await desk.sync();

  for (const dir of [remote, desk.dir, laptop.dir]) expectGone(w, dir, 'heron-5512');
  expect(everyObject(w, remote)).not.toContain(btoa(SECRET));
  expect(desk.head()).toBe(laptop.head());
  expect(w.json(['stats'], { ledger: desk.dir })).toMatchObject({
    sessions: 2,
    prompts: 3,
    tokens: { output: tokens + 20 },
  });
  expect(w.json(['table', 'query', 'doors'], { ledger: desk.dir }).rows).toMatchObject([
    { code: MARK },
    { code: 'plain' },
  ]);
  expect(pushed(`notes/${MARK}.md`)).toBe(`Use ${MARK}\n`);
  expect(
    [0, 1, 2].map(
      (at) => w.exec('git', ['show', `stash@{${at}}:README.md`], { cwd: laptop.dir, status: null }).stdout,
    ),
  ).toEqual(['harmless draft', `draft with ${MARK}`, '']);
  expect([laptop.read('scratch.txt'), laptop.git('log', '-1', '--format=%s', 'experiment')]).toEqual([
    'uncommitted',
    'Insert row 2 into table doors',
  ]);

  // The transcript still holds the text, and a person may type it again.
  importInto(w, laptop, leaky.prompt(`Once more: ${SECRET}`).answer('Heard.'));
  expect(filesHolding(laptop.dir, SECRET)).toEqual([]);
  laptop.commit({ 'again.md': SECRET });
  await laptop.sync();
  expect(pushed('again.md')).toBe(MARK);
  expect(everyObject(w, remote)).not.toContain(SECRET);
  expect(w.json(['stats'], { ledger: laptop.dir }).prompts).toBe(4);
});

test('a purge without a remote clears the history and the sites that were built', async () => {
  const w = new World().init();
  const desk = await member(w, 'ledger');
  importInto(w, desk, sessionNumber(1).prompt(`The door code is ${SECRET}.`).answer('Noted.'));
  desk.commit({ 'REDACT.md': `\`\`\`redact\nliteral "${SECRET}" -> [CODE]\n\`\`\`\n` });
  expect(w.daybook(['redact', 'scan'], { status: 1 }).stderr).toMatch(
    /REDACT.md:2 spells out .*redact purge/,
  );
  desk.commit({ 'REDACT.md': '' });
  w.daybook(['build', '--no-search', '--out', w.path('site')]);
  expect(filesHolding(w.path('site'), SECRET)).not.toEqual([]);

  const file = writeFile(w.path('leaked.txt'), Buffer.from(`\uFEFF${SECRET} \r\n\r\n`, 'utf16le'));
  expect(w.json(['redact', 'purge', file, '--yes']).sites_rebuilt).toEqual([w.path('site')]);
  expectGone(w, w.ledger);
  expect(filesHolding(w.path('site'), SECRET)).toEqual([]);
  expect(w.json(['session', 'list']).sessions[0].title).toContain(`The door code is ${MARK}`);
  w.expectSound();
});

test('a purge loses no push that races it, and changes nothing where it is refused', async () => {
  const { w, remote, desk, laptop, pushed } = await team();
  desk.commit({ 'note.md': SECRET, 'tables/pins/schema.yaml': 'columns: [{name: pin, type: int}]\n' });
  w.daybook(['table', 'insert', 'pins', 'pin=90817263'], { ledger: desk.dir });
  await desk.sync();
  await laptop.sync();
  const before = desk.head();
  expect(purge(w, desk, '90817263', { status: 1 }).error.code).toBe('purge-would-damage');
  w.git(remote, 'config', 'receive.denyNonFastForwards', 'true');
  expect(purge(w, desk, SECRET, { status: 1 }).error).toMatchObject({
    code: 'push-refused',
    fix: expect.stringContaining('force push'),
  });
  expect([desk.head(), w.git(remote, 'rev-parse', 'main')]).toEqual([before, before]);

  w.git(remote, 'config', 'receive.denyNonFastForwards', 'false');
  laptop.commit({ 'late.md': `also ${SECRET}` });
  const race = `#!/bin/sh\nrm "$0"; unset GIT_DIR; git -C '${laptop.dir}' push -q\n`;
  fs.chmodSync(writeFile(join(desk.dir, '.git/hooks/pre-push'), race), 0o755);
  purge(w, desk);
  expect([pushed('note.md'), pushed('late.md')]).toEqual([MARK, `also ${MARK}`]);
});

test('a clone that missed two purges, held a conflict and merged by hand still sends no purged text', async () => {
  const { w, remote, desk, laptop, pushed } = await team();
  desk.commit({ 'one.md': SECRET, 'two.md': 'otter-7731-polka', 'plan.md': 'first\n' });
  await desk.sync();
  await laptop.sync();
  desk.commit({ 'plan.md': 'theirs\n' });
  await desk.sync();
  laptop.commit({ 'plan.md': `ours ${SECRET}\n` });
  await laptop.put({ 'runs/a/2026-01-01/r1/log': 'kept' });
  expect((await laptop.sync()).obstacles).toMatchObject([{ path: 'plan.md', reason: 'conflict' }]);
  purge(w, desk);
  purge(w, desk, 'otter-7731-polka');

  expect((await laptop.sync()).obstacles).toMatchObject([{ path: 'plan.md', reason: 'conflict' }]);
  await laptop.sync({ choices: new Map([['plan.md', 'ours']]) });
  expect([pushed('plan.md'), pushed('runs/a/2026-01-01/r1/log')]).toEqual([`ours ${MARK}\n`, 'kept']);

  laptop.commit({ 'three.md': 'finch-2209-tango' });
  await laptop.sync();
  await desk.sync();
  purge(w, desk, 'finch-2209-tango');
  laptop.git('pull', '-q', '--no-rebase', '-X', 'theirs');
  await laptop.sync();
  for (const dir of [remote, laptop.dir]) expect(everyObject(w, dir)).not.toMatch(/heron-|otter-|finch-/);
});

test.each([
  [
    'a pull and a push',
    [
      ['pull', '-q', '--no-rebase', '-X', 'theirs'],
      ['push', '-q'],
    ],
  ],
  ['a force push', [['push', '-qf']]],
])(
  'a purged text that %s brings back is reported, and purged again without being typed',
  async (_, steps) => {
    const { w, remote, desk, laptop, pushed } = await team();
    const here = { ledger: desk.dir };
    desk.commit({ 'note.md': SECRET });
    await desk.sync();
    await laptop.sync();
    purge(w, desk);
    await desk.put({ 'runs/a/2026-01-01/r1/log': 'kept' });
    expect(w.json(['sync'], here).purged_text_back).toBe(null);
    expect(w.error(['redact', 'purge', '--again', '--yes'], here).code).toBe('nothing-to-purge');
    for (const step of steps) laptop.git(...step);

    for (const args of [['sync'], ['status'], ['verify']]) {
      const { stdout, stderr } = w.daybook(args, { ...here, status: Number(args[0] === 'verify') });
      expect(stdout + stderr).toMatch(/A purged text is back .* in note\.md[^]*redact purge --again/);
      expect(stdout + stderr).not.toContain('--forget');
    }
    expect(w.json(['sync'], { ledger: laptop.dir }).purged_text_back.files).toEqual(['note.md']);

    w.daybook(['redact', 'purge', '--again', '--yes'], here);
    w.daybook(['sync', '--restore'], here);
    expect(w.json(['sync'], { ledger: laptop.dir }).purged_text_back).toBe(null);
    for (const dir of [remote, desk.dir, laptop.dir]) expect(everyObject(w, dir)).not.toContain(SECRET);
    expect([pushed('note.md'), pushed('runs/a/2026-01-01/r1/log')]).toEqual([MARK, 'kept']);
  },
);

test('a text that is found nowhere is named by its line, before and after its fingerprint is stored', () => {
  const w = new World().init();
  w.commit({ 'note.md': SECRET });
  const run = (input, ...flags) => w.daybook(['redact', 'purge', '-', ...flags], { input, status: null });
  expect(run('heron-5521-waltz').stderr).toMatch(/No commit holds the text\..*\n.*stores its fingerprint/);
  expect(run('heron-5521-waltz', '--yes').stdout).toMatch(
    /^Nothing was removed\.\n.*mistyped.*\n.*stored in purges\//,
  );
  expect(run(`${SECRET}\n\notter-7731-polka`, '--yes').stdout).toMatch(
    /^Purged 1 text .*\nNo commit holds the text on line 3\./,
  );
});

test('after a purge, an engine starts no old work again, and clears the bare ledger that it serves', async () => {
  const { w, remote, desk } = await team(['desk']);
  const triggers = [{ type: 'push', paths: ['notes/**'] }];
  desk.commit(workflowFiles('watch', [shell('say', 'echo seen'), end('done')], { triggers }));
  desk.commit({ 'notes/a.md': SECRET });
  await desk.sync();
  const pass = () => w.json(['engine', '--once'], { ledger: remote }).runs.length;
  expect(pass()).toBe(1);
  // To Daybook this remote is now on another machine, which the purge cannot clean by itself.
  desk.git('config', `url.${remote}.insteadOf`, 'https://git.example/team');
  desk.git('remote', 'set-url', 'origin', 'https://git.example/team');
  expect(purge(w, desk).remote_cleaned).toBe(false);
  expect(pass()).toBe(0);
  for (const dir of [remote, join(remote, 'daybook/engine/clone')])
    expect(everyObject(w, dir)).not.toContain(SECRET);
  desk.commit({ 'notes/b.md': 'new' });
  await desk.sync();
  expect(pass()).toBe(1);
});

test('a fingerprint finds its text wherever it stands, and JSON stays valid', () => {
  const text = fc
    .string({ unit: 'grapheme', minLength: 6, maxLength: 70 })
    .filter((each) => !each.includes('\n'));
  fc.assert(
    fc.property(text, fc.string({ unit: 'grapheme' }), (middle, around) => {
      const secret = `k${middle}Z`;
      const fingerprints = fingerprintsOf([secret]);
      const hider = new Hider(purgedFinder([fingerprints]));
      const line = JSON.stringify({
        note: `${around} ${secret} ${around}`,
        nested: JSON.stringify([secret]),
      });
      const hidden = JSON.parse(
        hider
          .file(Buffer.from(`${line}\n${line}\n`))
          .toString()
          .split('\n')[1],
      );
      expect(hidden).toEqual({ note: `${around} ${MARK} ${around}`, nested: JSON.stringify([MARK]) });
      expect(JSON.stringify(fingerprints)).not.toContain(secret);
    }),
  );
});

test('a short number is not taken out of ids and counts, and any encoding of a file is read', () => {
  const hider = new Hider(purgedFinder([fingerprintsOf(['481516', 'clé-secrète'])]));
  const record = {
    uuid: 'ab481516-0000-4000-8000-000000000001',
    input_tokens: 481516,
    at: 1748151600,
    pin: 481516,
    text: 'Use 481516',
  };
  expect(JSON.parse(hider.file(Buffer.from(JSON.stringify(record))).toString())).toEqual({
    ...record,
    pin: MARK,
    text: `Use ${MARK}`,
  });
  for (const encoding of ['latin1', 'utf16le'])
    expect(hider.file(Buffer.from('\xff la clé-secrète.', encoding)).toString(encoding)).toBe(
      `\xff la ${MARK}.`,
    );
});

test.each([
  ['', 'no text'],
  ['long enough\n4471', 'Line 2 has fewer than 6'],
  ['input_tokens', 'Line 1 is a word'],
])('%j is refused without being quoted', (content, message) => {
  expect(() => parsePurgeTexts(content)).toThrow(message);
});
