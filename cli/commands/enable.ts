import { relative } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import { agentsWith } from '../../engine/agents/agents.js';
import { requireCheckout } from '../../engine/sessions/code-repository.js';
import { RECORDABLE_AGENTS } from '../../engine/sessions/install/agent-hooks.js';
import { enable } from '../../engine/sessions/install/enable.js';
import { obstaclesIn } from '../../engine/sessions/install/obstacles.js';
import { hasStatusLine } from '../../engine/sessions/statusline/install.js';
import { STRATEGIES } from '../../store/ledger/enabled.js';
import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command
    .description("Record this code repository's agent sessions, and link its commits to them")
    .addOption(
      new Option('--agent <name...>', 'which agents (default: those found here)').choices(RECORDABLE_AGENTS),
    )
    .addOption(
      new Option('--strategy <name>', 'who commits: you, or Daybook after each turn').choices(STRATEGIES),
    )
    .option('--sync-on-push', 'sync the ledger in the background whenever code is pushed')
    .option('--no-sync-on-push', 'stop doing so')
    .action(async ({ agent: agents, strategy, syncOnPush: sync_on_push }) => {
      const checkout = requireCheckout(env.cwd);
      const result = await enable(await env.ledger(), checkout, { agents, strategy, sync_on_push });
      const warnings = (await obstaclesIn(checkout, result)).map(({ message, fix }) => `${message} ${fix}`);
      env.print({ ...result, warnings }, ({ repository, ledger, agents, strategy, files }) =>
        [
          `Recording ${agents.join(', ')} in ${repository} (${strategy}), to the ledger at ${ledger}.`,
          `The hooks are in:\n${files.map((file) => `  ${relative(repository, file)}`).join('\n')}`,
          'Sessions that start from now on are recorded. `daybook import` takes the earlier ones.',
        ].join('\n'),
      );
      if (env.json) return;
      for (const warning of warnings) env.warn(warning);
      const hasStatusBar = agentsWith('statusLineSettings').some(({ name }) => result.agents.includes(name));
      if (hasStatusBar && !(await hasStatusLine()))
        env.tell('To see costs and the context under the prompt, run `daybook statusline --install`.');
    }),
);
