import { findLeftovers, removeLeftovers } from '../../engine/record/checkpoints.js';
import { plural } from '../../store/text/format.js';
import { defineCommand } from '../command.js';
import { caughtUp } from '../recording.js';

const listOf = ({ checkpoints, refs, files }: Awaited<ReturnType<typeof findLeftovers>>) => [
  ...checkpoints.map((id) => `checkpoint ${id}`),
  ...refs,
  ...files,
];

export default defineCommand((command, env) =>
  command
    .description('Remove the snapshots and state that no session or uncommitted work needs')
    .option('--dry-run', 'list them, and remove nothing')
    .action(async ({ dryRun = false }) => {
      const { checkout } = await caughtUp(env);
      const found = await findLeftovers(checkout);
      const preview = ['This removes, so that they can no longer be rewound to:', ...listOf(found)].join(
        '\n  ',
      );
      if (listOf(found).length === 0)
        return env.print({ ...found, dry_run: dryRun }, () => 'There is nothing to clean.');
      if (dryRun) return env.print({ ...found, dry_run: true }, () => preview);
      await env.confirm(preview);
      const removed = await removeLeftovers(checkout, found);
      env.print(
        { ...removed, dry_run: false },
        () => `Removed ${plural(listOf(removed).length, 'leftover')}.`,
      );
    }),
);
