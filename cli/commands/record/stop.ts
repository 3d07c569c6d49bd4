import { pickRecording, stopRecording } from '../../../engine/sessions/recordings/by-hand.js';
import { folderInLedger } from '../../../engine/sessions/recordings/file.js';
import { finishWork } from '../../../engine/sessions/recordings/finish-work.js';
import { nameOfFolder } from '../../../store/records/sessions/identity.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('End a recording, and file it in the ledger')
    .argument('[id]', 'the recording (default: the one under way here)')
    .option('--force', 'file it whatever its quality score')
    .action(async (given, options) => {
      const ledger = await env.ledger();
      await finishWork();
      const recording = pickRecording(ledger, env.cwd, given);
      const id = recording.short_id;
      const state = await stopRecording(ledger, recording, options);
      const folder = await folderInLedger(ledger, id);
      const session = folder ? nameOfFolder(folder) : null;
      const outcomes = {
        uploaded: session
          ? `Filed ${session}.`
          : `Recording ${id} holds no conversation, so nothing was filed.`,
        ghost: `Recording ${id} was empty, so nothing was filed.`,
        local: `Its quality score is low, so it stays on this machine. To file it: daybook record stop ${id} --force`,
        canceled: 'Its quality score is very low, so it was discarded.',
      };
      env.print({ id, state, session }, () => outcomes[state]);
    }),
);
