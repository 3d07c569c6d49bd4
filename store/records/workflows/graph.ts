import type { JsonObject } from '../../base/json.js';
import type { Definition } from './schema/definition.js';
import type { WorkflowNode } from './schema/nodes.js';

export const DEFAULT_CASE = 'default';

/** get and exists route too, and besides always take their edges that have no `case`. */
export const isTableRouter = ({ type }: WorkflowNode) => /^data(table|set)_(get|exists)$/.test(type);

/** Whether the node selects its edges by its `verdict`. */
export const isRouter = (node: WorkflowNode) =>
  ['classify', 'branch', 'switch', 'approval'].includes(node.type) || isTableRouter(node);

const DEFAULT_TIMEOUTS: Partial<Record<WorkflowNode['type'], number>> = {
  shell: 60,
  http: 30,
  connector: 180,
  channel: 180,
  go_script: 10,
};

/** The limit for one attempt, in seconds; undefined when there is none. */
export const timeoutOf = (node: WorkflowNode) => node.timeout_sec || DEFAULT_TIMEOUTS[node.type];

/** A reason why `to` waits for `from`. */
export interface Link {
  kind: 'edge' | 'input' | 'branch' | 'fallback';
  from: string;
  to: string;
  case?: string;
  label?: string;
}

export function linksOf({ graph }: Definition): Link[] {
  const declaredBy = (node: WorkflowNode): Link[] => [
    ...(node.type === 'merge' ? node.inputs : []).map((from): Link => ({ kind: 'input', from, to: node.id })),
    ...(node.type === 'parallel' ? node.branches : []).map((to): Link => ({
      kind: 'branch',
      from: node.id,
      to,
    })),
    ...(node.fallback ? [{ kind: 'fallback' as const, from: node.id, to: node.fallback }] : []),
  ];
  return [
    ...graph.edges.map((edge): Link => ({ kind: 'edge', ...edge })),
    ...graph.nodes.flatMap(declaredBy),
  ];
}

export function groupLinks(links: readonly Link[], end: 'from' | 'to') {
  const groups = new Map<string, Link[]>();
  for (const link of links) {
    const group = groups.get(link[end]);
    if (group) group.push(link);
    else groups.set(link[end], [link]);
  }
  return groups;
}

/** The nodes that links lead to from `starts`, and those themselves. */
export function reachableFrom(starts: Iterable<string>, links: readonly Link[]): Set<string> {
  const outgoing = groupLinks(links, 'from');
  const reached = new Set(starts);
  for (const id of reached) for (const { to } of outgoing.get(id) ?? []) reached.add(to);
  return reached;
}

/** Which of a node's `outgoing` links it takes with this output. Those to its branches were taken when it began. */
export function linksTaken(
  node: WorkflowNode,
  outgoing: readonly Link[],
  output: JsonObject | undefined,
  hasFailed: boolean,
): Link[] {
  const having = (wanted: Link['kind']) => outgoing.filter(({ kind }) => kind === wanted);
  if (!output) return [];
  if (hasFailed) return having('fallback');

  const edges = having('edge');
  if (!isRouter(node)) return [...edges, ...having('input')];
  const withCase = (verdict: unknown) => edges.filter((edge) => (edge.case ?? '') === verdict);
  const exact = 'error' in output ? [] : withCase(output.verdict ?? '');
  return [
    ...(exact.length ? exact : withCase(DEFAULT_CASE)),
    ...(isTableRouter(node) ? withCase('') : []),
    ...having('input'),
  ];
}

/** An arrow in a drawing, with the links that it stands for. */
export interface Arrow extends Link {
  links: Link[];
}

/** What follows a parallel node waits for its branches, so it is drawn after them and not beside them. */
export function arrowsOf(links: readonly Link[]): Arrow[] {
  const toBranches = links.filter(({ kind }) => kind === 'branch');
  const branches = groupLinks(toBranches, 'from');
  const lastNodesOf = (id: string) =>
    branches.has(id) ? [...reachableFrom([id], toBranches)].filter((each) => !branches.has(each)) : [id];
  const arrows = new Map<string, Arrow>();
  for (const link of links) {
    const isAfter = link.kind !== 'fallback' && !branches.get(link.from)?.some(({ to }) => to === link.to);
    for (const from of isAfter ? lastNodesOf(link.from) : [link.from]) {
      const key = JSON.stringify([from, link.to, link.case, link.label, link.kind === 'fallback']);
      arrows.set(key, { ...link, from, links: [...(arrows.get(key)?.links ?? []), link] });
    }
  }
  return [...arrows.values()];
}
