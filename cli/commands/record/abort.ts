import { abortRecording, pickRecording } from '../../../engine/sessions/recordings/by-hand.js';
import { folderInLedger } from '../../../engine/sessions/recordings/file.js';
import { finishWork } from '../../../engine/sessions/recordings/finish-work.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Discard a recording, so that it never reaches the ledger')
    .argument('[id]', 'the recording (default: the one under way here)')
    .action(async (given) => {
      const ledger = await env.ledger();
      await finishWork();
      const recording = pickRecording(ledger, env.cwd, given);
      const id = recording.short_id;
      await env.confirm(
        `This discards recording ${id} (${recording.agent}) and its checkpoints. Your files stay as they are.`,
      );
      await abortRecording(recording);
      const in_ledger = (await folderInLedger(ledger, id)) !== undefined;
      const rest = in_ledger
        ? `\nIts earlier turns are in the ledger already. To remove them: daybook session delete ${id}`
        : '';
      env.print({ id, state: 'canceled', in_ledger }, () => `Discarded recording ${id}.${rest}`);
    }),
);
