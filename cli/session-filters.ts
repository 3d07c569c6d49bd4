import { type Command, Option } from '@commander-js/extra-typings';
import { identityOf, readGitConfig } from '../store/git/config.js';
import { locateLedger, openLedger } from '../store/ledger/open.js';
import { peopleSettings } from '../store/records/sessions/people/settings.js';

/** Sessions are filed under a person's name in git. Their email counts too, where daybook.yaml says whose it is. */
async function whoAmI(namedLedger: string | undefined) {
  const ledger = await openLedger(locateLedger(namedLedger, process.cwd()));
  try {
    const { name, email } = identityOf(await readGitConfig(ledger.dir));
    const aliases = Object.values(await ledger.settings(peopleSettings)).flat();
    return aliases.some((alias) => alias.toLowerCase() === email.toLowerCase()) ? email : name;
  } finally {
    ledger.close();
  }
}

/** The options that narrow a list, a search or totals to some sessions. An action gets `--me` as `user`. */
export const withSessionFilters = (command: Command) =>
  command
    .option('--project <name>', 'only this project')
    .option('--agent <name>', 'only this agent, such as claude or codex')
    .option('--model <id>', 'only this model')
    .option('--provider <name>', "only this maker's models, such as anthropic")
    .option('--user <name>', "only this person's sessions")
    .addOption(new Option('--me', 'only your own, by your name in git').conflicts('user'))
    .option('--branch <name>', 'only this branch')
    .option('--since <when>', 'from a date, a time, or a span ago such as 7d')
    .option('--until <when>', 'up to the end of a date, a time, or a span ago')
    .option('--timezone <zone>', "the zone that days are counted in (default: this machine's)")
    .hook('preAction', async (hooked) => {
      const { me, ledger }: { me?: true; ledger?: string } = hooked.optsWithGlobals();
      if (me) hooked.setOptionValue('user', await whoAmI(ledger));
    });

export const noSessionsAdvice = (isFiltered: boolean) =>
  isFiltered
    ? 'No session matches. Loosen the filters to see more.'
    : 'No sessions yet. Record some with `daybook import`.';
