import { Option } from '@commander-js/extra-typings';
import { describeViolation } from '../../../store/records/workflows/governance/guard.js';
import { approveWorkflow, revokeApproval } from '../../../store/records/workflows/publish.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Approve a workflow as it is now, for engines that require approval')
    .argument('<id>', 'the workflow')
    .option('--override <reason>', 'let it run although the guard blocks it')
    .addOption(new Option('--revoke', 'take the approval back').conflicts('override'))
    .action(async (id, { override, revoke }) => {
      if (revoke) {
        await revokeApproval(await env.ledger(), id);
        return env.print({ workflow: id, approved: false }, () => `Workflow ${id} is not approved now.`);
      }
      const approval = await approveWorkflow(await env.ledger(), id, override);
      for (const violation of approval.violations) env.warn(describeViolation(violation));
      if (!approval.signed) {
        env.warn(
          'The commit is not signed, so an engine that requires approval will not accept it. Set commit.gpgsign and user.signingkey in git, and approve again.',
        );
      }
      env.print(approval, ({ content_hash }) => `Approved ${id} at ${content_hash.slice(0, 12)}.`);
    }),
);
