import {
  isTableNode,
  type NodeType,
  type WorkflowNode,
} from '../../../store/records/workflows/schema/nodes.js';
import { runBranch, runEnd, runSwitch } from './flow.js';
import type { NodeContext, NodeOutput, RunNode } from './node.js';
import { runGo, runPython, runScript } from './script.js';
import { runShell } from './shell.js';
import { runTransform } from './transform.js';

const agents = () => import('./agents/agent.js');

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
  digest: async (node, context) => (await import('./sessions-query.js')).runDigest(node, context),
  agent: async (node, context) => (await agents()).runAgent(node, context),
  session_init: async (node, context) => (await agents()).runSessionInit(node, context),
  summarize: async (node, context) => (await agents()).runSummarize(node, context),
  classify: async (node, context) => (await import('./agents/classify.js')).runClassify(node, context),
  connector: async (node, context) => (await import('./connector.js')).runConnector(node, context),
  channel: async (node, context) => (await import('./connector.js')).runConnector(node, context),
};

/** Makes one attempt at a node. */
export async function runNode(node: WorkflowNode, context: NodeContext): Promise<NodeOutput> {
  if (isTableNode(node)) return (await import('./table.js')).runTableNode(node, context);
  return (NODE_TYPES[node.type] as RunNode<NodeType>)(node, context);
}
