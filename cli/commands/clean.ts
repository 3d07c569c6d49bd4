import { findLeftovers, type Leftovers, removeLeftovers } from '../../engine/sessions/health/clean.js';
import { KB } from '../../store/base/limits.js';
import { formatCount, plural } from '../../store/base/text/format.js';
import { defineCommand } from '../command.js';
import { caughtUp } from '../recording.js';

const listOf = ({ checkpoints, refs, files }: Leftovers) => [
  ...checkpoints.map((id) => `checkpoint ${id}`),
  ...refs,
  ...files,
];

export default defineCommand((command, env) =>
  command
    .description(
      'Remove the snapshots and state that no session or uncommitted work needs, and free their space',
    )
    .option('--all', 'remove every snapshot, and the states that rewinds have saved')
    .option('--dry-run', 'list them, and remove nothing')
    .action(async ({ all = false, dryRun = false }) => {
      const { checkout } = await caughtUp(env);
      const { objects, ...found } = await findLeftovers(checkout, all);
      const items = [
        ...listOf(found),
        ...(objects ? [`${plural(objects, 'object')} of abandoned snapshots`] : []),
      ];
      const preview = ['This removes, so that they can no longer be rewound to:', ...items].join('\n  ');
      if (dryRun || items.length === 0)
        return env.print({ ...found, freed_bytes: 0, dry_run: dryRun }, () =>
          items.length ? preview : 'There is nothing to clean.',
        );
      if (listOf(found).length) await env.confirm(preview);
      const removed = await removeLeftovers(checkout, found, all);
      const count = listOf(removed).length;
      const space = `${formatCount(Math.ceil(removed.freed_bytes / KB))} KB`;
      env.print({ ...removed, dry_run: false }, () =>
        count
          ? `Removed ${plural(count, 'leftover')}, and freed ${space}.`
          : `Freed ${space} that abandoned snapshots took.`,
      );
    }),
);
