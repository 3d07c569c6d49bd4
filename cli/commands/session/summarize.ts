import { showSession } from '../../../store/queries/session.js';
import { summaryPrompt } from '../../../store/summaries/prompt.js';
import { defineCommand } from '../../command.js';
import { describeSummary } from '../../session/summary.js';
import { paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description("Show a session's summary, or a prompt that has an agent write one")
    .argument('<name>', 'the session')
    .option('--prompt', 'print a prompt for the calling agent, without the noise')
    .action(async (name, options) => {
      const shown = await showSession(await env.ledger(), { name });
      const { session, summary, entries } = shown;
      if (options.prompt) {
        const prompt = summaryPrompt(session.name, summary, entries);
        return env.print({ session: session.name, prompt }, () => prompt);
      }
      const advice = `This summary is computed. For a written one, have your agent run: daybook session summarize ${session.short_id} --prompt`;
      const text = env.json ? '' : await describeSummary(shown, { withPlan: true });
      env.print({ session: session.name, summary }, () =>
        summary.written ? text : `${text}\n\n${paint('dim', advice)}`,
      );
    }),
);
