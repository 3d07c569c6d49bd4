import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { DaybookError, messageOf } from '../../store/base/errors.js';
import { isObject, tryParseJson } from '../../store/base/json.js';
import { packagePath } from '../../store/base/package.js';
import { git } from '../../store/git/run.js';
import { openLedger } from '../../store/ledger/open.js';
import { createLedger } from '../../store/records/create.js';
import { installPushHook } from '../../store/records/runs/push-hook.js';
import { writeHistories } from './history.js';

const LONGEST_WAIT_MS = 120_000;
const TEAM = 'demo';

const demoFolderOf = (dir: string) => join(dir, '.git/daybook/demo');
const finishedMark = (dir: string) => join(demoFolderOf(dir), 'finished');

export const holdsDemo = (dir: string) => fs.existsSync(finishedMark(dir));

/** Builds a sample ledger in `dir` with the commands that a team would run, in home folders of its own. */
export async function buildDemo(dir: string, tell: (activity: string) => void) {
  tell('Creating a ledger, and a bare one to push it to');
  (await createLedger(dir)).close();
  const commands = new DemoCommands(dir);
  const remote = join(demoFolderOf(dir), 'team.git');
  await git(dir, ['clone', '--quiet', '--bare', '.', remote]);
  await git(remote, ['remote', 'remove', 'origin']);
  const bare = await openLedger(remote);
  await installPushHook(bare).finally(() => bare.close());
  await git(dir, ['remote', 'add', 'origin', remote]);

  tell('Importing sample transcripts');
  for (const user of writeHistories(demoFolderOf(dir))) await commands.daybook(user, ['import', '--all']);
  await commands.daybook(TEAM, ['table', 'import', 'bugs', packagePath('content/demo/bugs.csv')]);
  await commands.daybook(TEAM, ['sync']);

  tell('Pushing a commit, which starts a run');
  for (const folder of ['workflows', 'notes']) {
    fs.cpSync(packagePath(`content/demo/push/${folder}`), join(dir, folder), { recursive: true });
  }
  await commands.git(['add', '--all']);
  await commands.git(['commit', '--quiet', '--message', "Add this week's release notes"]);
  await commands.daybook(TEAM, ['sync']);
  await waitForRun(commands, 'release-notes');

  tell('Running workflows by hand');
  await commands.daybook(TEAM, ['run', 'cost-digest']);
  for (const version of ['2.3.1', '2.4', '2.4.0'])
    await commands.daybook(TEAM, ['run', 'release', `version=${version}`]);
  fs.writeFileSync(finishedMark(dir), '');
}

async function waitForRun(commands: DemoCommands, workflow: string) {
  for (const deadline = performance.now() + LONGEST_WAIT_MS; performance.now() < deadline; await sleep(200)) {
    await commands.daybook(TEAM, ['sync']);
    const { runs } = (await commands.daybook(TEAM, ['runs', 'list', '--workflow', workflow])) as {
      runs: { ended_at: unknown }[];
    };
    if (runs[0]?.ended_at) return;
  }
  throw new DaybookError('demo-failed', {
    message: "The demo's push did not lead to a finished run within two minutes.",
    fix: `Run \`daybook doctor --ledger "${join(demoFolderOf(commands.dir), 'team.git')}"\` to see why.`,
  });
}

/** Runs programs as the demo's people, who have none of this machine's settings or agent history. */
class DemoCommands {
  constructor(readonly dir: string) {}

  git(args: string[]) {
    return this.#run(TEAM, 'git', args);
  }

  async daybook(user: string, args: string[], ledger = this.dir): Promise<unknown> {
    const command = [packagePath('dist/daybook.cjs'), ...args, '--ledger', ledger, '--json'];
    return JSON.parse(await this.#run(user, process.execPath, command));
  }

  async #run(user: string, program: string, args: string[]) {
    const home = join(demoFolderOf(this.dir), user);
    fs.mkdirSync(home, { recursive: true });
    fs.writeFileSync(join(home, '.gitconfig'), `[user]\nname = ${user}\nemail = ${user}@example.com\n`);
    const { PATH, SystemRoot, TMPDIR, TEMP } = process.env;
    const env = { PATH, SystemRoot, TMPDIR, TEMP, HOME: home, USERPROFILE: home };
    try {
      return (await promisify(execFile)(program, args, { cwd: this.dir, env })).stdout;
    } catch (cause) {
      const { stdout = '' } = cause as { stdout?: string };
      const printed = tryParseJson(stdout);
      // One of the demo's runs is meant to fail.
      if (isObject(printed) && printed.status === 'failed') return stdout;
      const reason = isObject(printed) && isObject(printed.error) ? printed.error.message : undefined;
      throw new DaybookError('demo-failed', {
        message: `A step of the demo failed: ${typeof reason === 'string' ? reason : messageOf(cause)}`,
        fix: `Put that right, delete ${this.dir}, and run the demo again.`,
        cause,
      });
    }
  }
}
