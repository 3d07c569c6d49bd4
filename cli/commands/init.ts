import { resolve } from 'node:path';
import { DaybookError } from '../../store/errors.js';
import { createLedger } from '../../store/ledger/create.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { installPushHook } from '../../store/runs/push-hook.js';
import { shellWord } from '../../store/sync/advice.js';
import { setOrigin } from '../../store/sync/origin.js';
import { parseAddress, withoutCredentials } from '../../store/sync/url.js';
import { defineCommand } from '../command.js';
import type { Env } from '../env.js';
import { firstSteps, nextSteps } from '../next-steps.js';
import { atTerminal } from '../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('Create a ledger')
    .argument('[dir]', 'where (default: ~/.daybook/ledger)')
    .option('--empty', 'leave out the starter workflows')
    .option('--bare', 'create a bare ledger for a team to clone and push to')
    .option('--no-engine', 'with --bare: do not start an engine after each push')
    .option('--remote <url>', 'share it through this git repository')
    .action(async (dir, { empty, bare = false, engine, remote }) => {
      const address = remote === undefined ? undefined : parseAddress(remote, env.cwd);
      const ledger = await createLedger(dir ? resolve(env.cwd, dir) : env.ledgerDir, { empty, bare });
      if (bare && engine) await installPushHook(ledger);
      const synced = address !== undefined && (await share(env, ledger, address));
      env.print(
        { ledger: ledger.dir, bare, remote: address ? withoutCredentials(address) : null, synced },
        describe,
      );
    }),
);

// The ledger is of use without its remote, so a failure here is only a warning.
async function share(env: Env, ledger: Ledger, address: string) {
  await setOrigin(ledger.dir, address);
  const { sync } = await import('../../store/sync/sync.js');
  try {
    return (await sync(ledger, { interactive: atTerminal() })).obstacles.length === 0;
  } catch (error) {
    if (!(error instanceof DaybookError)) throw error;
    env.warn(`The ledger is not shared yet. ${error.message}\n${error.fix}`);
    return false;
  }
}

function describe({
  ledger,
  bare,
  remote,
  synced,
}: {
  ledger: string;
  bare: boolean;
  remote: string | null;
  synced: boolean;
}) {
  const steps = bare
    ? nextSteps([
        [
          `daybook clone ${shellWord(ledger)}`,
          'a working ledger; from another machine, put HOST: before the path',
        ],
      ])
    : firstSteps(ledger, { shared: remote !== null });
  return `Created a ${bare ? 'bare ' : ''}ledger at ${ledger}${synced ? `, in step with ${remote}` : ''}.\n\n${steps}`;
}
