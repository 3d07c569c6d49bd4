import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { writeFile } from '../support/scratch.js';
import { ClaudeSession } from '../support/transcripts.js';
import { median, medianSeconds, seconds } from './support.js';

const FILES = 20_000;
const OLD_SESSIONS = 30;
const ROUNDS = 7;

export default async (bench) => {
  const scratch = bench.scratch().init();
  const cwd = scratch.path('code');
  for (let n = 0; n < FILES; n++)
    writeFile(join(cwd, `part-${n % 200}/file-${n}.js`), `export const value = ${n};\n`);
  scratch.exec(
    'sh',
    ['-ec', 'git init -q; git add -A; git -c gc.auto=0 commit -qm Start; git gc -q; sleep 1; git status -s'],
    { cwd },
  );
  scratch.daybook(['enable', '--agent', 'claude'], { cwd });
  const { command } = JSON.parse(fs.readFileSync(join(cwd, '.claude/settings.json'), 'utf8')).hooks.Stop[0]
    .hooks[0];
  const settle = () => scratch.exec('sh', ['-c', 'daybook sync; sleep 0.3'], { cwd });
  const commit = () => seconds(() => scratch.git(cwd, 'commit', '-qam', 'Change'));

  let count = 0;
  /** Returns how long the hook at the end of its turn blocked. */
  async function session({ alone }) {
    const session = new ClaudeSession({ id: `session-${++count}`, cwd }).prompt('Change it').answer('Done');
    const payload = {
      session_id: session.id,
      transcript_path: session.write(scratch.home),
      prompt: 'Change it',
    };
    const fire = (hook_event_name) =>
      seconds(() =>
        scratch.exec('sh', ['-c', command], { cwd, input: JSON.stringify({ ...payload, hook_event_name }) }),
      );
    await fire('UserPromptSubmit');
    // A real turn lasts longer than the work that its prompt hands off.
    if (alone) settle();
    fs.appendFileSync(join(cwd, 'part-0/file-0.js'), `// ${count}\n`);
    const time = await fire('Stop');
    await fire('SessionEnd');
    settle();
    return time;
  }

  async function measure(when) {
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      const hook = await session({ alone: true });
      const floor =
        (await seconds(() => scratch.exec(process.execPath, ['-e', '']))) +
        2 * (await seconds(() => scratch.git(cwd, 'status', '-s')));
      rounds.push([hook, floor, await commit()]);
      assert.match(scratch.git(cwd, 'log', '-1', '--format=%B'), /Daybook-Checkpoint/);
      settle();
    }
    const [hook, floor, linked] = [0, 1, 2].map((at) => median(rounds.map((round) => round[at])));
    bench.report(`A turn's hook, ${when}`, hook / floor, 'x (an empty Node start + 2 git status)', {
      atMost: 1,
      note: `${hook.toFixed(3)} s`,
    });
    bench.report(`A commit of an agent's work, ${when}`, linked, ' s');
  }

  await measure('at first');
  while (count < OLD_SESSIONS) await session({ alone: false });
  await measure(`after ${OLD_SESSIONS} sessions`);
  const own = (...settings) =>
    medianSeconds(ROUNDS, () => scratch.git(cwd, ...settings, 'commit', '-q', '--allow-empty', '-m', 'Mine'));
  const added = (await own()) - (await own('-c', 'core.hooksPath=/dev/null'));
  bench.report(
    'What the hooks add to any other commit',
    added / (await bench.emptyNode()),
    'x an empty Node start',
    { note: `${added.toFixed(3)} s` },
  );
};
