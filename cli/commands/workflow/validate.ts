import { plural } from '../../../store/base/text/format.js';
import { validateWorkflows } from '../../../store/queries/workflows.js';
import { defineCommand } from '../../command.js';
import { describeFindings } from '../../findings.js';

export default defineCommand((command, env) =>
  command
    .description('Check workflows as they are saved, committed or not')
    .argument('[id]', 'one workflow (default: all)')
    .action(async (id) => {
      const result = await validateWorkflows(await env.ledger(), { id });
      const { errors, warnings, workflows } = result;
      const counts = `${plural(errors.length, 'error')}, ${plural(warnings.length, 'warning')}`;
      env.print(result, () =>
        [...describeFindings(result), `Checked ${plural(workflows.length, 'workflow')}: ${counts}.`].join(
          '\n\n',
        ),
      );
      if (!result.ok) env.fail();
    }),
);
