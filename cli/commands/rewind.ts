import { lastSafetyPoint, rewind } from '../../engine/sessions/rewind/rewind.js';
import { rewindPointNamed, rewindPointsAt } from '../../engine/sessions/rewind/targets.js';
import { usageError } from '../../store/base/errors.js';
import { plural } from '../../store/base/text/format.js';
import { defineCommand } from '../command.js';
import { caughtUp } from '../recording.js';

type Rewound = Awaited<ReturnType<typeof rewind>>;

export default defineCommand((command, env) =>
  command
    .description("Take the files and the agent's transcript back to a checkpoint")
    .argument('[id]', 'the checkpoint')
    .option('--undo', 'go back to the state before the last rewind')
    .option('--logs-only', 'rewind the transcript, and leave the files')
    .option('--dry-run', 'say what would change, and change nothing')
    .action(async (given, { undo = false, logsOnly, dryRun = false }) => {
      if (undo === (given !== undefined))
        throw usageError('Name one checkpoint, or pass --undo.', '`daybook checkpoint list` shows them.');
      const { ledger, checkout } = await caughtUp(env);
      const target =
        given === undefined
          ? lastSafetyPoint(checkout)
          : rewindPointNamed(given, await rewindPointsAt(ledger, checkout));
      if (dryRun || !env.yes) {
        const planned = await rewind(ledger, checkout, target, { logsOnly, dryRun: true });
        if (dryRun) return env.print({ ...planned, dry_run: true }, preview);
        await env.confirm(preview(planned));
      }
      env.print({ ...(await rewind(ledger, checkout, target, { logsOnly })), dry_run: false }, describe);
    }),
);

const preview = ({ checkpoint, restored, deleted, left_alone, transcript }: Rewound) =>
  [
    `Rewinding to ${checkpoint} saves the present state, and then ${restored.length + deleted.length || transcript ? 'does this:' : 'changes nothing.'}`,
    ...restored.map((path) => `restore  ${path}`),
    ...deleted.map((path) => `delete   ${path}`),
    ...left_alone.map((path) => `leave    ${path} (snapshots do not hold it)`),
    ...(transcript ? [`rewind   ${transcript}`] : []),
  ].join('\n  ');

const describe = ({ checkpoint, restored, deleted, left_alone, resume }: Rewound) =>
  [
    `Rewound to ${checkpoint}: restored ${plural(restored.length, 'file')} and deleted ${deleted.length}.`,
    ...(left_alone.length ? [`Left alone, since snapshots do not hold them: ${left_alone.join(', ')}`] : []),
    resume
      ? `Quit the agent if it is running, and continue with: ${resume}`
      : "The agent's transcript was left as it is.",
    'To take this back: daybook rewind --undo',
  ].join('\n');
