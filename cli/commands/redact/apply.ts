import { plural } from '../../../store/base/text/format.js';
import { applyRules } from '../../../store/health/secrets/apply.js';
import { literalWarnings } from '../../../store/health/secrets/literals.js';
import { scanLedger } from '../../../store/health/secrets/scan.js';
import { defineCommand } from '../../command.js';
import { correctOtherCopies } from '../../other-copies.js';
import { exposureTable } from '../../redaction.js';

const FILES_IN_PREVIEW = 20;

function describe({
  secrets_redacted,
  sessions,
  runs,
  in_pushed_history,
}: Awaited<ReturnType<typeof applyRules>>) {
  if (secrets_redacted === 0)
    return 'No stored file was changed. Unpushed commits hold no earlier version of a session or run.';
  const history = in_pushed_history
    ? "Some of it had been pushed, so the ledger's history still holds that text, here and in every clone. If it includes a key, rotate the key, and remove it with `daybook redact purge`."
    : 'It was never pushed, and no commit holds the text now.';
  return `Hid ${plural(secrets_redacted, 'match', 'matches')} in ${plural(sessions, 'session')} and ${plural(runs, 'run')}.\n${history}\nA published site shows the text until you publish it again.`;
}

export default defineCommand((command, env) =>
  command
    .description("Apply today's rules to what is stored, and to commits not yet pushed")
    .action(async () => {
      const ledger = await env.ledger();
      const { exposed } = await scanLedger(ledger, await ledger.head(), env.cwd);
      for (const warning of await literalWarnings(ledger, env.cwd)) env.warn(warning);
      const exposures = exposed.flatMap((each) => each.exposures);
      await env.confirm(
        exposures.length
          ? `${exposureTable(exposures, FILES_IN_PREVIEW)}\nThis hides ${plural(exposures.length, 'match', 'matches')} for good, and rewrites the commits that are not yet pushed.`
          : 'No rule matches in the stored files. This drops their earlier versions from commits that are not yet pushed.',
      );
      const result = await applyRules(ledger, exposed, env.cwd);
      await correctOtherCopies(env, ledger);
      env.print(result, describe);
      for (const { path, reason } of result.skipped) env.warn(`${path} still holds such text. ${reason}`);
      if (result.skipped.length > 0) env.fail();
    }),
);
