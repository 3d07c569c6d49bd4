import { captureHistory } from '../../store/capture/capture.js';
import { parseHistory } from '../../store/capture/validate.js';
import { usageError } from '../../store/errors.js';
import { decodeText } from '../../store/text/decode.js';
import { plural } from '../../store/text/format.js';
import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command
    .description('Store a conversation that was not recorded, written out as JSON Lines')
    .argument('[file]', 'the history (default: standard input)')
    .option('--title <title>', "the session's title")
    .action(async (file, { title }) => {
      if (!file && process.stdin.isTTY)
        throw usageError('No history was given.', 'Name a file, or pipe one in.');
      const ledger = await env.ledger();
      const input = await decodeText(await env.readInput(file ?? '-'));
      const history = parseHistory(file && file !== '-' ? file : 'standard input', input);
      env.print(await captureHistory(ledger, history, { cwd: env.cwd, title }), (result) => {
        const hidden = result.secrets_redacted
          ? `, and hid ${plural(result.secrets_redacted, 'secret')}`
          : '';
        return `Captured ${plural(result.entry_count, 'entry', 'entries')} as "${result.title}"${hidden}.\nRead it with: daybook session show ${result.session_name}`;
      });
    }),
);
