import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClaudeSession } from '../support/transcripts.js';
import { medianSeconds, seconds } from './support.js';

/** The resident memory of a process and its descendants, in MB. It reads Linux's /proc. */
function memoryOf(pid) {
  try {
    const own =
      Number(/VmRSS:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
    const children = fs
      .readdirSync(`/proc/${pid}/task`)
      .flatMap((task) =>
        fs.readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean),
      );
    return children.reduce((sum, child) => sum + memoryOf(child), own);
  } catch {
    return 0;
  }
}

export async function watch(scratch, args, env) {
  const running = scratch.start([...args, '--json'], { env });
  let peak = 0;
  const time = await seconds(async () => {
    while ((await Promise.race([running.done, sleep(100, 'running')])) === 'running') {
      peak = Math.max(peak, memoryOf(running.child.pid));
    }
  });
  assert.equal(await running.done, 0, running.stderr + running.stdout);
  return { time, peak };
}

async function manySessions(bench) {
  const { home, truth } = bench.history();
  const peer = await bench.ccusage();
  const scratch = bench.scratch().init();
  const env = { HOME: home };
  const report = (name, time, atMost) =>
    bench.report(name, time / peer, 'x ccusage', { atMost, note: `${time.toFixed(2)} s` });

  const { time, peak } = await watch(scratch, ['import'], env);
  report('First import', time, 12);
  bench.report('Its peak memory, git included', peak, ' MB', { atMost: 600 });
  report('Unchanged import', await medianSeconds(7, () => scratch.json(['import'], { env })), 0.5);

  report('First stats, which builds the index', await seconds(() => scratch.json(['stats'])));
  report('stats', await medianSeconds(9, () => scratch.json(['stats'])), 0.25);
  const { tokens, prompts, tool_calls } = scratch.json(['stats']);
  assert.deepEqual(
    [tokens.input, tokens.output, tokens.cache_creation, tokens.cache_read, prompts, tool_calls],
    [...Object.values(truth.tokens), truth.prompts, truth.toolCalls],
  );

  report('First profile, which builds its index', await seconds(() => scratch.json(['profile'])));
  report('profile', await medianSeconds(5, () => scratch.json(['profile'])), 0.5);

  const search = (word) => scratch.json(['search', word]).hits;
  report(
    'First search, which builds its index',
    await seconds(() => assert.equal(search(truth.needle.word).length, 1)),
  );
  report('search for a rare word', await medianSeconds(9, () => search(truth.needle.word)), 0.3);
  report('search for a common word', await medianSeconds(9, () => search('request')), 0.3);
}

async function oneHugeSession(bench) {
  const scratch = bench.scratch().init();
  const session = new ClaudeSession();
  const file = scratch.path('huge.jsonl');
  const output = 'A line of what a long command printed.\n'.repeat(1000);
  let turns = 0;
  for (fs.writeFileSync(file, ''); fs.statSync(file).size < 600e6; turns++) {
    session.prompt(`Step ${turns}`).tool('Bash', { command: 'make' }, `${turns}\n${output}`).answer('Done.');
    fs.appendFileSync(
      file,
      session.records
        .slice(-4)
        .map((record) => `${JSON.stringify(record)}\n`)
        .join(''),
    );
    session.records.fill({ uuid: session.records.at(-1).uuid }, -4);
  }
  const { time, peak } = await watch(scratch, ['import', file], { NODE_OPTIONS: '--max-old-space-size=512' });
  assert.equal(scratch.json(['stats']).prompts, turns);
  bench.report('A 600 MB transcript under a 512 MB heap', time, ' s', {
    note: `peak ${Math.round(peak)} MB, git included`,
  });
}

async function statusLine(bench) {
  const scratch = bench.scratch().init();
  const session = new ClaudeSession().prompt('Go.').answer('Done.');
  const input = JSON.stringify({ session_id: session.id, transcript_path: session.write(scratch.home) });
  const line = () => assert.match(scratch.daybook(['statusline'], { input }).stdout, /today/);
  line();
  const floor = await medianSeconds(21, () => scratch.exec(process.execPath, ['-e', '']));
  const time = await medianSeconds(21, line);
  bench.report('statusline', time / floor, 'x a Node start', { atMost: 2, note: `${time.toFixed(3)} s` });
}

export default async (bench) => {
  await statusLine(bench);
  await manySessions(bench);
  await oneHugeSession(bench);
};
