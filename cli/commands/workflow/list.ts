import { clip } from '../../../store/base/text/clip.js';
import { listWorkflows } from '../../../store/queries/workflows.js';
import { defineCommand } from '../../command.js';
import { columns, paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command.description('List the workflows').action(async () => {
    env.print(await listWorkflows(await env.ledger(), {}), ({ workflows }) => {
      if (workflows.length === 0)
        return 'There are no workflows yet. Start one with `daybook workflow new ID`.';
      const rows = workflows.map(({ id, name, valid, enabled, approval, triggers }) => [
        id,
        !valid ? paint('red', 'broken') : enabled ? paint('green', 'enabled') : 'disabled',
        approval && approval.status !== 'unapproved' ? approval.status : '-',
        clip(name, 40),
        clip(triggers.map(({ summary }) => summary).join(', '), 60),
      ]);
      const hint = workflows.every(({ valid }) => valid)
        ? ''
        : '\n\nSee what is broken with `daybook workflow validate`.';
      return columns(['ID', 'STATE', 'APPROVAL', 'NAME', 'TRIGGERS'], rows) + hint;
    });
  }),
);
