import { DaybookError } from '../../store/errors.js';
import { isTableNode, type NodeType, type WorkflowNode } from '../../store/workflows/schema/nodes.js';
import { runBranch, runEnd, runSwitch } from './flow.js';
import type { NodeContext, NodeOutput, RunNode } from './node.js';
import { runGo, runPython, runScript } from './script.js';
import { runShell } from './shell.js';
import { runTransform } from './transform.js';

/** Every type that does work of its own. parallel, merge and approval steer the walk, and are the runner's. */
const NODE_TYPES: { [Type in NodeType]?: RunNode<Type> } = {
  branch: runBranch,
  switch: runSwitch,
  end: runEnd,
  transform: runTransform,
  shell: runShell,
  script: runScript,
  python: runPython,
  go_script: runGo,
  http: async (node, context) => (await import('./http.js')).runHttp(node, context),
  db_query: async (node, context) => (await import('./database/db-query.js')).runDbQuery(node, context),
  sessions_query: async (node, context) =>
    (await import('./sessions-query.js')).runSessionsQuery(node, context),
};

/** Makes one attempt at a node. */
export async function runNode(node: WorkflowNode, context: NodeContext): Promise<NodeOutput> {
  if (isTableNode(node)) return (await import('./table.js')).runTableNode(node, context);
  const run = NODE_TYPES[node.type] as RunNode<NodeType> | undefined;
  if (run) return run(node, context);
  throw new DaybookError('unsupported-node', {
    message: `This version of Daybook checks ${node.type} nodes, but cannot run them.`,
    fix: 'Do that step in a shell, script or http node.',
  });
}
