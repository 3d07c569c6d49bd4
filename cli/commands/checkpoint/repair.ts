import { findRepairs } from '../../../engine/sessions/links/repair.js';
import { addLinks } from '../../../engine/sessions/links/write.js';
import { defineCommand } from '../../command.js';
import { caughtUp } from '../../recording.js';
import { columns } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('Find the commits of this branch whose links a squash or rebase elsewhere has cut')
    .option('--dry-run', 'say what would be linked, and write nothing')
    .action(async ({ dryRun = false }) => {
      const { ledger, checkout } = await caughtUp(env);
      const repairs = await findRepairs(ledger, checkout);
      if (!dryRun) await addLinks(ledger, repairs);
      const repaired = repairs.map(({ id, commit: { sha, inferred }, by }) => ({
        checkpoint: id,
        commit: sha,
        by,
        inferred,
      }));
      env.print({ repaired, dry_run: dryRun }, () =>
        repaired.length
          ? columns(
              ['CHECKPOINT', dryRun ? 'WOULD LINK' : 'LINKED', 'FOUND BY'],
              repaired.map(({ checkpoint, commit, by }) => [checkpoint, commit.slice(0, 12), by]),
            )
          : 'No commit of this branch is missing a link that could be found.',
      );
    }),
);
