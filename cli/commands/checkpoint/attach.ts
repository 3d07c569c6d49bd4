import { readCommit } from '../../../engine/sessions/code-repository.js';
import { checkpointByContent, storeNew } from '../../../engine/sessions/links/attach.js';
import { plural } from '../../../store/base/text/format.js';
import { findSession } from '../../../store/queries/sessions.js';
import { countLines } from '../../../store/records/checkpoints/lines.js';
import { defineCommand } from '../../command.js';
import { caughtUp } from '../../recording.js';

export default defineCommand((command, env) =>
  command
    .description('Link a commit to a session by hand. The commit is not changed')
    .argument('<commit>')
    .argument('<session>')
    .action(async (revision, given) => {
      const { ledger, checkout } = await caughtUp(env);
      const commit = await readCommit(checkout, revision);
      const { name, path, branch } = await findSession(ledger, given);
      const checkpoint = await checkpointByContent(ledger, checkout, commit, [path], branch);
      await storeNew(ledger, checkout, [checkpoint]);
      const { agent_lines, other_lines } = countLines(checkpoint);
      env.print(
        { id: checkpoint.id, commit: commit.sha, session: name, agent_lines },
        () =>
          `Linked ${commit.sha.slice(0, 12)} to ${name}. Its calls wrote ${agent_lines} of ${plural(agent_lines + other_lines, 'added line')}.`,
      );
    }),
);
