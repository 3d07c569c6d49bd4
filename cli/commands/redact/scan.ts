import { plural } from '../../../store/base/text/format.js';
import { literalWarnings } from '../../../store/health/secrets/literals.js';
import { scanForSecrets } from '../../../store/queries/redaction.js';
import { defineCommand } from '../../command.js';
import { exposureTable } from '../../redaction.js';

export default defineCommand((command, env) =>
  command
    .description("Find stored text that today's rules would hide, without printing it")
    .action(async () => {
      const ledger = await env.ledger();
      const result = await scanForSecrets(ledger, { repository: env.cwd });
      for (const warning of await literalWarnings(ledger, env.cwd)) env.warn(warning);
      env.print(result, ({ ok, files, findings }) =>
        ok
          ? `No rule matches in ${plural(files, 'file')} of sessions, checkpoints, runs and conversations.`
          : [
              exposureTable(findings),
              '',
              `${plural(findings.length, 'match', 'matches')}. Hide them with \`daybook redact apply\`.`,
              'A secret that has been pushed needs `daybook redact purge`, and rotating: others may have a copy.',
            ].join('\n'),
      );
      if (!result.ok) env.fail();
    }),
);
