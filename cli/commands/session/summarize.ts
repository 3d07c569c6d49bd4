import { Option } from '@commander-js/extra-typings';
import { inheritedEnvironment } from '../../../engine/base/process/environment.js';
import { spellOutCost } from '../../../store/base/text/cost.js';
import { showSession } from '../../../store/queries/session.js';
import { PROVIDERS } from '../../../store/records/conversations/providers.js';
import { summaryPrompt } from '../../../store/records/sessions/summaries/prompt.js';
import { defineCommand } from '../../command.js';
import { describeSummary } from '../../session/summary.js';
import { stopSignal } from '../../signals.js';
import { paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description("Show a session's summary, or have a model write one")
    .argument('<name>', 'the session')
    .option('--prompt', 'print a prompt for the calling agent, without the noise')
    .addOption(
      new Option('--with <provider>', 'have it written by this provider')
        .choices(PROVIDERS)
        .conflicts('prompt'),
    )
    .option('--model <model>', "the provider's model")
    .action(async (name, options) => {
      if (options.with) {
        const { summarizeWith } = await import('../../../engine/workflows/conversations/summarize.js');
        const customer = {
          ledger: await env.ledger(),
          env: inheritedEnvironment(),
          secrets: [],
          signal: stopSignal(),
          warn: (message: string) => env.warn(message),
        };
        const { usage } = await summarizeWith(
          name,
          { provider: options.with, model: options.model },
          customer,
        );
        env.tell(`Written by ${options.with}. Its cost: ${spellOutCost(usage)}.`);
      }
      const shown = await showSession(await env.ledger(), { name });
      const { session, summary, entries } = shown;
      if (options.prompt) {
        const prompt = summaryPrompt(session.name, summary, entries);
        return env.print({ session: session.name, prompt }, () => prompt);
      }
      const advice = `This summary is computed. For a written one, run: daybook session summarize ${session.short_id} --with claude`;
      const text = env.json ? '' : await describeSummary(shown, { withPlan: true });
      env.print({ session: session.name, summary }, () =>
        summary.written ? text : `${text}\n\n${paint('dim', advice)}`,
      );
    }),
);
