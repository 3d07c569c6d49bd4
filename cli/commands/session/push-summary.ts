import { finishWork } from '../../../engine/sessions/recordings/finish-work.js';
import { holdSummary, unfiledRecording } from '../../../engine/sessions/recordings/hold.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { plural } from '../../../store/base/text/format.js';
import { findSession } from '../../../store/queries/sessions.js';
import { pushSummary } from '../../../store/records/sessions/push-summary.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description("Store an agent's or your own summary of a session")
    .argument('<name>', 'the session, or the id of its recording')
    .argument('<file>', 'the summary as JSON, or - for standard input')
    .action(async (given, file) => {
      const ledger = await env.ledger();
      await finishWork();
      const target = (await unfiledRecording(ledger, given)) ?? (await findSession(ledger, given)).path;
      const answer = {
        name: file === '-' ? 'standard input' : file,
        text: await decodeText(await env.readInput(file)),
      };
      const stored =
        typeof target === 'string'
          ? pushSummary(ledger, target, answer, env.cwd)
          : holdSummary(ledger, target, answer);
      env.print(await stored, ({ session, title, secrets_redacted }) => {
        const hidden = secrets_redacted ? `, and hid ${plural(secrets_redacted, 'secret')} in it` : '';
        return `Stored the summary of ${session}, "${title}"${hidden}.`;
      });
    }),
);
