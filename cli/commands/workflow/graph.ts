import { workflowGraph } from '../../../store/queries/workflows.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Print a workflow as a Mermaid flowchart')
    .argument('<id>', 'the workflow')
    .action(async (id) =>
      env.print(await workflowGraph(await env.ledger(), { id }), ({ mermaid }) => mermaid),
    ),
);
