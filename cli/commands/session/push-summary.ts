import { findSession } from '../../../store/queries/sessions.js';
import { pushSummary } from '../../../store/sessions/push-summary.js';
import { decodeText } from '../../../store/text/decode.js';
import { plural } from '../../../store/text/format.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description("Store an agent's or your own summary of a session")
    .argument('<name>', 'the session')
    .argument('<file>', 'the summary as JSON, or - for standard input')
    .action(async (given, file) => {
      const ledger = await env.ledger();
      const { path } = await findSession(ledger, given);
      const answer = {
        name: file === '-' ? 'standard input' : file,
        text: await decodeText(await env.readInput(file)),
      };
      env.print(await pushSummary(ledger, path, answer, env.cwd), ({ session, title, secrets_redacted }) => {
        const hidden = secrets_redacted ? `, and hid ${plural(secrets_redacted, 'secret')} in it` : '';
        return `Stored the summary of ${session}, "${title}"${hidden}.`;
      });
    }),
);
