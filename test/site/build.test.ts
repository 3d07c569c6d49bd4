import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { packagePath } from '../../store/base/package.js';
import { differing, filesOf } from '../support/folders.js';
import { sessionId } from '../support/history.js';
import { ClaudeSession } from '../support/transcripts.js';
import { Workshop } from '../support/workflows.js';
import { writeFile } from '../support/world.js';
import { fillLedger } from './ledger.js';

test('an incremental build equals a full one of another clone, removed pages included', () => {
  const w = new Workshop().init();
  const made = fillLedger(w);
  const build = (out, options = {}) => w.json(['build', '--out', w.path(out)], options);
  build('site');
  expect(build('site').rendered).toBe(0);
  w.daybook(['session', 'delete', made.long, '--yes']);
  w.daybook(['table', 'delete', 'parts', '--where', 'id:gt:10']);
  w.git(w.ledger, 'rm', '-rq', 'workflows/check');
  w.commit({});
  new ClaudeSession({ id: sessionId(3) }).prompt('One more.').answer('Done.').write(w.home);
  w.daybook(['import']);
  const { pages, rendered } = build('site');
  expect(rendered).toBeLessThan(pages);
  w.git(w.dir, 'clone', '-q', w.ledger, 'clone');
  build('full', { ledger: w.path('clone'), env: { TZ: 'Asia/Tokyo' } });
  const site = filesOf(w.path('site'));
  expect(differing(site, filesOf(w.path('full')))).toEqual([]);
  expect(Object.keys(site).filter((name) => name.includes(made.long))).toEqual([]);
  expect(
    Object.keys(site).filter((name) => [w.dir, packagePath('')].some((path) => site[name].includes(path))),
  ).toEqual([]);
});

/** Loaded into each thread of the command. It claims two cores on any machine, and notes the parts that a thread reports. */
const WATCH_THREADS = `
  require('node:os').availableParallelism = () => 2;
  require('node:module').syncBuiltinESMExports();
  const { parentPort } = require('node:worker_threads');
  const post = parentPort?.postMessage.bind(parentPort);
  if (post) parentPort.postMessage = (parts) => {
    require('node:fs').appendFileSync(process.env.THREAD_LOG, parts.map(({ key }) => key + '\\n').join(''));
    post(parts);
  };`;

test('a build that is shared between threads equals two that are too small to share', () => {
  const w = new Workshop().init();
  const env = {
    NODE_OPTIONS: `--require "${writeFile(w.path('watch-threads.cjs'), WATCH_THREADS)}"`,
    THREAD_LOG: writeFile(w.path('threads.log'), ''),
  };
  const build = (out) => w.json(['build', '--out', w.path(out), '--no-search'], { env });
  const sessionsMadeInThreads = () =>
    fs.readFileSync(env.THREAD_LOG, 'utf8').match(/^sessions\/[^/\n]+\/$/gm) ?? [];
  for (const first of [1, 56]) {
    for (let n = first; n < first + 55; n++)
      new ClaudeSession({ id: sessionId(n) }).prompt(`Task ${n}.`).answer('Done.').write(w.home);
    w.daybook(['import']);
    expect(build('steps').rendered).toBeLessThan(100);
  }
  expect(sessionsMadeInThreads()).toHaveLength(0);
  expect(build('shared').rendered).toBeGreaterThan(110);
  expect(sessionsMadeInThreads()).toHaveLength(110);
  expect(differing(filesOf(w.path('shared')), filesOf(w.path('steps')))).toEqual([]);
});

test('pages stay small for a 20 MB session and a wide table', () => {
  const w = new Workshop().init();
  const session = new ClaudeSession().prompt('<&>'.repeat(400_000));
  for (let call = 0; call < 400; call++)
    session.tool('Bash', { command: `make ${call}` }, `${'<é>'.repeat(25)}\n`.repeat(470));
  expect(fs.statSync(session.write(w.home)).size).toBeGreaterThan(20e6);
  w.daybook(['import']);
  const row = Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`column ${at}`, '<"é'.repeat(100)]));
  w.daybook(['table', 'import', 'wide', '-'], { input: JSON.stringify(Array(20).fill(row)) });
  w.daybook(['build', '--out', w.path('site'), '--no-search']);
  const site = Object.entries(filesOf(w.path('site')));
  expect(
    site.filter(([name, text]) => name.endsWith('.html') && text.length > 200_000).map(([name]) => name),
  ).toEqual([]);
  expect(gzipSync(site.find(([name]) => name.endsWith('main.js'))[1]).length).toBeLessThan(30_000);
});

test('a folder that Daybook did not create is left alone', () => {
  const w = new Workshop().init();
  writeFile(w.path('mine/notes.txt'), 'keep');
  expect(w.error(['build', '--out', w.path('mine')]).code).toBe('folder-not-empty');
  expect(filesOf(w.path('mine'))).toEqual({ 'notes.txt': 'keep' });
});

test('nothing that is shipped holds a path of the machine that built it', () => {
  const shipped = Object.entries(filesOf(packagePath('dist'))).filter(([name]) => !name.startsWith('.cache'));
  expect(shipped.filter(([, text]) => text.includes(packagePath(''))).map(([name]) => name)).toEqual([]);
});
