import { startRecording } from '../../../engine/sessions/recordings/by-hand.js';
import { defineCommand } from '../../command.js';

const guidanceFor = (id: string) => `This session is being recorded as ${id}.
- Log each message as it happens, the user's before you act on it and your answer when you are done:
    daybook record log --session ${id} --role user "TEXT"
    daybook record log --session ${id} --role assistant "TEXT"
- Log a tool call that matters with --role tool --tool NAME. Long text may come on standard input.
- Leave secrets out. Those that slip in are redacted.
- When the work is done, run: daybook record stop ${id}
- If the user wants no record, run: daybook record abort ${id} --yes`;

export default defineCommand((command, env) =>
  command
    .description('Start recording an agent that has no hooks, and print the guidance to give it')
    .option('--agent <name>', "the agent's name", 'unknown')
    .option('--title <title>', "the session's title")
    .action(async (options) => {
      const { short_id, agent } = await startRecording(await env.ledger(), env.cwd, options);
      env.print(
        { id: short_id, agent, state: 'recording', guidance: guidanceFor(short_id) },
        ({ guidance }) => guidance,
      );
    }),
);
