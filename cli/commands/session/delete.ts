import { finishWork } from '../../../engine/sessions/recordings/finish-work.js';
import { plural } from '../../../store/base/text/format.js';
import { deleteForGood } from '../../../store/health/delete-session.js';
import { findSession } from '../../../store/queries/sessions.js';
import { defineCommand } from '../../command.js';
import { correctOtherCopies } from '../../other-copies.js';

const QUOTES_SHOWN = 10;

export default defineCommand((command, env) =>
  command
    .description('Delete a session for good: import and sync will not bring it back')
    .argument('<name>', 'the session')
    .action(async (given) => {
      const ledger = await env.ledger();
      await finishWork();
      const session = await findSession(ledger, given);
      const { name, title, prompts } = session;
      await env.confirm(
        `This deletes ${name}, "${title}", with its ${plural(prompts, 'prompt')} and its cost.`,
      );

      const result = await deleteForGood(ledger, session);
      const sites_rebuilt = await correctOtherCopies(env, ledger);
      env.print({ deleted: name, ...result, sites_rebuilt }, () => `Deleted ${name}.\n${describe(result)}`);
    }),
);

function describe({ in_pushed_history, quoted_in }: Awaited<ReturnType<typeof deleteForGood>>) {
  const more = quoted_in.length - QUOTES_SHOWN;
  const quotes = [
    'Other records still hold its title or one of its prompts:',
    ...quoted_in.slice(0, QUOTES_SHOWN).map((path) => `  ${path}`),
    ...(more > 0 ? [`  and ${plural(more, 'more record')}`] : []),
  ];
  const isLeft = in_pushed_history || quoted_in.length > 0;
  return [
    in_pushed_history
      ? "It had been pushed, so the ledger's history still holds its text."
      : "It was never pushed, and none of the ledger's commits holds its files now.",
    ...(quoted_in.length ? quotes : []),
    ...(isLeft ? ['If that includes a key, rotate the key, and remove it with `daybook redact purge`.'] : []),
    "The agent's own transcript, the commits of code repositories and a published site were not changed.",
  ].join('\n');
}
