import { scanForSecrets } from '../../../store/queries/redaction.js';
import { plural } from '../../../store/text/format.js';
import { defineCommand } from '../../command.js';
import { exposureTable } from '../../redaction.js';

export default defineCommand((command, env) =>
  command
    .description("Find stored text that today's rules would hide, without printing it")
    .action(async () => {
      const result = await scanForSecrets(await env.ledger(), { repository: env.cwd });
      env.print(result, ({ ok, files, findings }) =>
        ok
          ? `No rule matches in ${plural(files, 'file')} of sessions and runs.`
          : [
              exposureTable(findings),
              '',
              `${plural(findings.length, 'match', 'matches')}. Hide them with \`daybook redact apply\`.`,
              'Removing a secret that has been pushed does not replace rotating it: others may have a copy.',
            ].join('\n'),
      );
      if (!result.ok) env.fail();
    }),
);
