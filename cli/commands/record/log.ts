import { Option } from '@commander-js/extra-typings';
import { logEntry, pickRecording } from '../../../engine/sessions/recordings/by-hand.js';
import { usageError } from '../../../store/base/errors.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Add a message to a recording that was started by hand')
    .argument('[text...]', 'the message (default: standard input)')
    .addOption(
      new Option('--role <role>', 'who said it')
        .choices(['user', 'assistant', 'system', 'tool'] as const)
        .makeOptionMandatory(),
    )
    .option('--tool <name>', "the tool's name, with --role tool")
    .option('--session <id>', 'the recording (default: the one under way here)')
    .action(async (words, { role, tool, session }) => {
      const ledger = await env.ledger();
      const recording = pickRecording(
        ledger,
        env.cwd,
        session,
        ({ state, by_hand = false }) => by_hand && state === 'recording',
      );
      if (!recording.by_hand || recording.state !== 'recording')
        throw usageError(
          `Recording ${recording.short_id} takes no messages by hand.`,
          'Start one that does with `daybook record start`.',
        );
      const content =
        words.length || process.stdin.isTTY
          ? words.join(' ')
          : (await decodeText(await env.readInput('-'))).trimEnd();
      if (!content.trim())
        throw usageError('The message is empty.', 'Give it as an argument, or pipe it in.');
      const entries = await logEntry(
        ledger,
        recording,
        role === 'tool'
          ? { type: role, content: '', tool_name: tool ?? 'tool', tool_input: content }
          : { type: role, content },
      );
      env.print({ id: recording.short_id, entries }, () => '');
    }),
);
