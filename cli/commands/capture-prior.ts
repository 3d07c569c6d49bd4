import { pickRecording } from '../../engine/sessions/recordings/by-hand.js';
import { finishWork } from '../../engine/sessions/recordings/finish-work.js';
import { holdPriorHistory } from '../../engine/sessions/recordings/hold.js';
import { usageError } from '../../store/base/errors.js';
import { decodeText } from '../../store/base/text/decode.js';
import { plural } from '../../store/base/text/format.js';
import { captureHistory } from '../../store/records/sessions/capture/capture.js';
import { parseHistory } from '../../store/records/sessions/capture/validate.js';
import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command
    .description('Store a conversation that was not recorded, written out as JSON Lines')
    .argument('[file]', 'the history (default: standard input)')
    .option('--title <title>', "the session's title")
    .option('--merge', 'put it before the recording that is under way here')
    .action(async (file, { title, merge }) => {
      if (!file && process.stdin.isTTY)
        throw usageError('No history was given.', 'Name a file, or pipe one in.');
      const ledger = await env.ledger();
      const input = await decodeText(await env.readInput(file ?? '-'));
      const history = parseHistory(file && file !== '-' ? file : 'standard input', input);
      if (merge) {
        await finishWork();
        const held = await holdPriorHistory(ledger, pickRecording(ledger, env.cwd), history, title);
        return env.print(
          held,
          () =>
            `Recording ${held.recording} now starts with ${plural(held.entry_count, 'earlier entry', 'earlier entries')}.`,
        );
      }
      env.print(await captureHistory(ledger, history, { cwd: env.cwd, title }), (result) => {
        const hidden = result.secrets_redacted
          ? `, and hid ${plural(result.secrets_redacted, 'secret')}`
          : '';
        return `Captured ${plural(result.entry_count, 'entry', 'entries')} as "${result.title}"${hidden}.\nRead it with: daybook session show ${result.session_name}`;
      });
    }),
);
