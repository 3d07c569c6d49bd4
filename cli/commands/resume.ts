import { finishWork } from '../../engine/sessions/recordings/finish-work.js';
import { resume } from '../../engine/sessions/resume.js';
import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command
    .description("Restore a session's transcript here, so that its agent can continue it")
    .argument('<name>', 'a session, a commit or a branch')
    .action(async (given) => {
      const ledger = await env.ledger();
      await finishWork();
      env.print(
        await resume(ledger, env.cwd, given, (preview) => env.confirm(preview)),
        ({ session, command, replaced }) =>
          [
            `${session} is ready. Continue it in this folder with:\n  ${command}`,
            ...(replaced ? [`The transcript that was here is kept as ${replaced}.`] : []),
          ].join('\n'),
      );
    }),
);
