import { changedFiles, readCommit } from '../../../engine/sessions/code-repository.js';
import { finishWork } from '../../../engine/sessions/recordings/finish-work.js';
import {
  rewindPointNamed,
  rewindPointsAt,
  describeRewindPoints,
} from '../../../engine/sessions/rewind/targets.js';
import { plural } from '../../../store/base/text/format.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { showCheckpoint } from '../../../store/queries/checkpoints.js';
import { defineCommand } from '../../command.js';
import { describePrompts } from '../../recording.js';
import { paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('Show a checkpoint: its prompts, and the files that changed')
    .argument('<id>', 'the checkpoint, or its commit')
    .action(async (given) => {
      const ledger = await env.ledger();
      const checkout = findCheckout(env.cwd);
      await finishWork(checkout && [checkout.top]);
      const found = rewindPointNamed(given, await rewindPointsAt(ledger, checkout, { everyProject: true }));
      const [about] = await describeRewindPoints(ledger, [found]);
      const heading = `${paint('bold', found.id)}  ${found.kind}, ${new Date(found.created_at).toLocaleString('sv')}`;
      if (found.kind === 'commit' || !checkout) {
        return env.print(
          { ...about, ...(await showCheckpoint(ledger, { id: found.id })) },
          ({ commit, subject, inferred, turns, files }) =>
            [
              `${heading}\n${commit.slice(0, 12)} ${subject}${inferred ? ' (inferred)' : ''}`,
              ...['\nPrompts', ...describePrompts(turns), '\nFiles'],
              ...files.map(
                ({ path, agent_lines, other_lines }) =>
                  `  ${path}  ${agent_lines} of ${plural(agent_lines + other_lines, 'added line')} by an agent`,
              ),
            ].join('\n'),
        );
      }
      const changed = await changedFiles(
        checkout,
        (await readCommit(checkout, found.snapshot)).parent,
        found.snapshot,
      );
      env.print(
        { ...about, files: changed.map(({ path, added }) => ({ path, added_lines: added.length })) },
        ({ prompt, files }) =>
          [
            heading,
            ...(prompt ? [prompt] : []),
            '\nChanged since the snapshot before',
            ...files.map(({ path, added_lines }) => `  ${path}  +${added_lines}`),
          ].join('\n'),
      );
    }),
);
