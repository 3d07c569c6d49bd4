import { stringify } from 'yaml';

/** The files of a workflow whose nodes run one after another, unless `edges` are given. */
export function workflowFiles(
  id,
  nodes,
  { edges = undefined, triggers = [{ type: 'manual' }], ...rest } = {},
) {
  const chain = nodes.slice(1).map((node, at) => ({ from: nodes[at].id, to: node.id }));
  const graph = { entry: nodes[0].id, nodes, edges: edges ?? chain };
  return {
    [`workflows/${id}/workflow.yaml`]: stringify({ name: id, enabled: true, triggers, graph, ...rest }),
  };
}

export const shell = (id, script, more = {}) => ({
  id,
  type: 'shell',
  command: ['sh', '-c', script],
  fail_on_exit: true,
  ...more,
});
export const end = (id, result = '') => ({ id, type: 'end', result });

/** A shell command that waits for a file. */
export const untilExists = (file) => `until [ -e '${file}' ]; do sleep 0.05; done`;
