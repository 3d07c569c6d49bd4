import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeFile } from '../support/scratch.js';
import { ClaudeSession } from '../support/transcripts.js';
import { median, seconds } from './support.js';

export function importOneMore(scratch, round) {
  const { records } = new ClaudeSession({ id: `one-more-${round}` })
    .prompt(`One more, ${round}.`)
    .answer('Done.');
  const lines = records.map((record) => JSON.stringify({ ...record, timestamp: new Date().toISOString() }));
  const file = writeFile(scratch.path(`${round}.jsonl`), `${lines.join('\n')}\n`);
  assert.equal(scratch.json(['import', file]).imported, 1);
}

export default async (bench) => {
  const peer = await bench.ccusage();
  const scratch = bench.scratch().init();
  scratch.json(['import'], { env: { HOME: bench.history().home } });
  const out = scratch.path('site');
  const build = () => scratch.json(['build', '--out', out, '--no-search']);
  const report = (name, time, atMost) =>
    bench.report(name, time / peer, 'x ccusage', { atMost, note: `${time.toFixed(2)} s` });

  report('A full build', await seconds(build), 20);
  const times = [];
  for (let round = 0; round < 5; round++) {
    importOneMore(scratch, round);
    times.push(await seconds(build));
  }
  report('One more session', median(times), 1.5);

  const server = scratch.start(['serve', '--port', '0', '--json']);
  while (!server.stdout.includes('\n')) await sleep(100);
  const overview = async () => (await fetch(JSON.parse(server.stdout).url)).text();
  await overview();
  const served = [];
  for (let round = 5; round < 10; round++) {
    importOneMore(scratch, round);
    served.push(await seconds(overview));
    assert.match(await overview(), new RegExp(`One more, ${round}`));
  }
  await server.killGroup();
  report('The served overview after one more session', median(served), 0.5);

  const pages = fs.readdirSync(out, { recursive: true }).filter((file) => file.endsWith('.html'));
  const largest = pages.reduce((most, file) => Math.max(most, fs.statSync(join(out, file)).size), 0);
  bench.report('The largest page', largest / 1000, ' KB', { atMost: 200, note: `of ${pages.length}` });
};
