import { resolve } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import { checkPackageAddress, writePipeline } from '../../engine/server/publish/pipeline.js';
import { codeOf, DaybookError, usageError } from '../../store/base/errors.js';
import { shellWord } from '../../store/base/text/shell-word.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { openLedger } from '../../store/ledger/open.js';
import { createLedger } from '../../store/records/create.js';
import { installPushHook } from '../../store/records/runs/push-hook.js';
import { alreadyALedger } from '../../store/sync/clone.js';
import { setOrigin } from '../../store/sync/origin.js';
import { remoteObjectFormat } from '../../store/sync/remote-format.js';
import { parseAddress, withoutCredentials } from '../../store/sync/url.js';
import { defineCommand } from '../command.js';
import type { Env } from '../env.js';
import { askToShare } from '../sharing.js';
import { firstCommands, suggestCommands } from '../suggestions.js';
import { atTerminal } from '../terminal.js';

const SHARED_STEPS = [
  'If workflows use secrets, give the host a key as DAYBOOK_KEY.',
  'If they use agents, install those in its part "your set-up steps", and give them their keys.',
  'For a site, daybook.yaml must set site.access.',
  'Run `daybook sync`.',
];
const HOST_SETUP = {
  github: ['Under Settings, Pages, choose GitHub Actions as the source.', ...SHARED_STEPS],
  gitlab: [
    'Under Settings, CI/CD, Job token permissions, allow Git push requests.',
    'For timers, add a schedule under Build, Pipeline schedules.',
    ...SHARED_STEPS,
  ],
};

export default defineCommand((command, env) =>
  command
    .description('Create a ledger')
    .argument('[dir]', 'where (default: ~/.daybook/ledger)')
    .option('--empty', 'leave out the starter workflows')
    .option('--bare', 'create a bare ledger for a team to clone and push to')
    .option('--no-engine', 'with --bare: do not start an engine after each push')
    .option('--remote <url>', 'share it through this git repository')
    .addOption(
      new Option(
        '--ci <host>',
        'write a pipeline that runs workflows and deploys the site; also in an existing ledger',
      ).choices(['github', 'gitlab'] as const),
    )
    .option('--install-from <url>', 'with --ci: the package to install, in place of a copy in the ledger')
    .action(async (given, { empty, bare = false, engine, remote, ci, installFrom }) => {
      const address = remote === undefined ? undefined : parseAddress(remote, env.cwd);
      if (installFrom && !ci)
        throw usageError('--install-from is for a pipeline.', 'Add --ci github or --ci gitlab.');
      const source = installFrom && checkPackageAddress(installFrom);
      const dir = given ? resolve(env.cwd, given) : env.ledgerDir;
      const existing = ci && (await openLedger(dir).catch(() => undefined));
      const objectFormat = address && !existing ? await remoteObjectFormat(address) : undefined;
      const ledger =
        existing ??
        (await createLedger(dir, { empty, bare, objectFormat }).catch((error: unknown) => {
          if (!address || codeOf(error) !== 'already-a-ledger') throw error;
          throw alreadyALedger(dir, withoutCredentials(address), 'daybook init --remote');
        }));
      if (bare && engine && !existing) await installPushHook(ledger);
      const pipeline = ci ? await writePipeline(ledger, ci, source) : null;
      const synced = address !== undefined && (await share(env, ledger, address));
      env.print(
        { ledger: ledger.dir, bare, remote: address ? withoutCredentials(address) : null, synced, pipeline },
        (result) =>
          [
            !existing && describe(result),
            ci &&
              `Committed ${pipeline}. What is left to do:\n${HOST_SETUP[ci].map((task) => `  - ${task}`).join('\n')}`,
          ]
            .filter(Boolean)
            .join('\n\n'),
      );
    }),
);

// The ledger is of use without its remote, so a failure here is only a warning.
async function share(env: Env, ledger: Ledger, address: string) {
  await setOrigin(ledger.dir, address);
  const { sync } = await import('../../store/sync/sync.js');
  try {
    return (
      (await sync(ledger, { interactive: atTerminal(), askToShare: askToShare(env) })).obstacles.length === 0
    );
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
  const suggestions = bare
    ? suggestCommands([
        [
          `daybook clone ${shellWord(ledger)}`,
          'a working ledger; from another machine, put HOST: before the path',
        ],
      ])
    : firstCommands(ledger, { shared: remote !== null });
  return `Created a ${bare ? 'bare ' : ''}ledger at ${ledger}${synced ? `, in step with ${remote}` : ''}.\n\n${suggestions}`;
}
