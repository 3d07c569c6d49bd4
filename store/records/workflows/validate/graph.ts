import { didYouMean } from '../../../base/text/suggest.js';
import type { YamlPath } from '../../../base/text/yaml.js';
import type { Findings } from '../findings.js';
import { DEFAULT_CASE, groupLinks, isRouter, isTableRouter, type Link } from '../graph.js';
import { linksOf, reachableFrom } from '../graph.js';
import type { Definition } from '../schema/definition.js';
import type { WorkflowNode } from '../schema/nodes.js';
import { checkApprovals } from './approvals.js';

const ID = /^[A-Za-z0-9_][A-Za-z0-9_-]*$/;
const LABEL = /^[a-z_][a-z0-9_]*$/;

export const nodePath = (position: number, ...rest: YamlPath) => ['graph', 'nodes', position, ...rest];

/** Checks how the nodes are named and linked. */
export function checkGraph(definition: Definition, findings: Findings) {
  const nodes = new Map(definition.graph.nodes.map((node) => [node.id, node]));
  const links = linksOf(definition).filter(({ from, to }) => nodes.has(from) && nodes.has(to));
  checkNames(definition, findings);
  checkReferences(definition, nodes, findings);
  checkRouting(definition, nodes, findings);
  checkCycles(definition, links, findings);
  checkReach(definition, nodes, links, findings);
  checkApprovals(definition, links, findings);
}

function checkNames({ graph, triggers }: Definition, findings: Findings) {
  const checkSpelling = ({ id, label }: { id?: string; label?: string }, at: YamlPath, isNode: boolean) => {
    if (id !== undefined && !ID.test(id)) {
      const fix = 'Use letters, digits, _ and -, and do not start with -.';
      findings.error([...at, 'id'], `"${id}" cannot be an id.`, fix);
    }
    if (isNode && label !== undefined && !LABEL.test(label)) {
      const fix = 'Use lower-case letters, digits and _, so that templates can say .Node.<label>.';
      findings.warn([...at, 'label'], `The label "${label}" is not a plain name.`, fix);
    }
  };
  triggers.forEach((trigger, position) => checkSpelling(trigger, ['triggers', position], false));

  const ids = new Set<string>();
  const labels = new Map<string, string>();
  graph.nodes.forEach((node, position) => {
    checkSpelling(node, nodePath(position), true);
    const label = node.label ?? node.id;
    if (ids.has(node.id)) {
      findings.error(nodePath(position, 'id'), `Two nodes have the id "${node.id}".`, 'Rename one of them.');
    } else if (labels.has(label)) {
      const message = `Nodes "${labels.get(label)}" and "${node.id}" both have the label "${label}".`;
      const fix = 'Change one. A node without a label has its id as one.';
      findings.error(nodePath(position, node.label ? 'label' : 'id'), message, fix);
    }
    ids.add(node.id);
    labels.set(label, node.id);
  });
}

function checkReferences(
  { graph, triggers }: Definition,
  nodes: Map<string, WorkflowNode>,
  findings: Findings,
) {
  const check = (id: string | undefined, at: YamlPath, who: string) => {
    if (id === undefined || nodes.has(id)) return;
    const labelled = graph.nodes.find(({ label }) => label === id);
    const fix = labelled
      ? `That is a label. Use the id "${labelled.id}".`
      : `${didYouMean(id, nodes.keys())}Use the id of a node in graph.nodes.`;
    findings.error(at, `${who} names the node "${id}", which does not exist.`, fix);
  };
  if (!graph.entry && !triggers.some(({ entry_node }) => entry_node)) {
    findings.error(['graph', 'entry'], '"entry" is missing.', 'Set it to the id of the first node.');
  }
  check(graph.entry || undefined, ['graph', 'entry'], 'The entry');
  triggers.forEach(({ entry_node }, at) => check(entry_node, ['triggers', at, 'entry_node'], 'The trigger'));
  graph.edges.forEach(({ from, to }, position) => {
    check(from, ['graph', 'edges', position, 'from'], `The edge to "${to}"`);
    check(to, ['graph', 'edges', position, 'to'], `The edge from "${from}"`);
  });
  graph.nodes.forEach((node, position) => {
    const checkField = (id: string | undefined, ...field: YamlPath) =>
      check(id, nodePath(position, ...field), `Node "${node.id}"`);
    checkField(node.fallback, 'fallback');
    if (node.type === 'agent') checkField(node.session_from, 'session_from');
    if (node.type === 'merge') node.inputs.forEach((id, at) => checkField(id, 'inputs', at));
    if (node.type === 'parallel') node.branches.forEach((id, at) => checkField(id, 'branches', at));
  });
}

function checkRouting(definition: Definition, nodes: Map<string, WorkflowNode>, findings: Findings) {
  definition.graph.edges.forEach((edge, position) => {
    const source = nodes.get(edge.from);
    const at = ['graph', 'edges', position];
    const name = `The edge from "${edge.from}" to "${edge.to}"`;
    if (!source?.type) return;
    if (edge.case && !isRouter(source)) {
      const fix = 'Remove the case, or decide in a branch or switch node.';
      findings.error([...at, 'case'], `${name} has a case, but a ${source.type} node has no verdict.`, fix);
    } else if (!edge.case && isRouter(source) && !isTableRouter(source)) {
      findings.warn(
        at,
        `${name} has no case, so it is never taken.`,
        'Give it a verdict or "case: default".',
      );
    }
  });

  const edges = linksOf(definition).filter(({ kind }) => kind === 'edge');
  const outgoing = groupLinks(edges, 'from');
  const incoming = groupLinks(edges, 'to');
  definition.graph.nodes.forEach((node, position) => {
    const cases = (outgoing.get(node.id) ?? []).map((edge) => edge.case);
    checkCases(node, cases, nodePath(position), findings);
    const parents = (incoming.get(node.id) ?? []).flatMap(({ from }) => nodes.get(from) ?? []);
    if (node.type !== 'merge' && parents.length > 1 && !parents.some(isRouter)) {
      const names = parents.map(({ id }) => `"${id}"`).join(', ');
      const fix = 'It waits for them all and runs once. Put a merge node before it to say so.';
      findings.warn(nodePath(position), `Node "${node.id}" has edges from ${names}, and is no merge.`, fix);
    }
  });
}

function checkCases(node: WorkflowNode, cases: (string | undefined)[], at: YamlPath, findings: Findings) {
  const addEdge = (verdict: string) => `Add the edge {from: ${node.id}, to: <node>, case: ${verdict}}.`;
  if (['classify', 'branch', 'switch'].includes(node.type) && !cases.includes(DEFAULT_CASE)) {
    findings.error(
      [...at, 'type'],
      `The ${node.type} "${node.id}" has no default edge.`,
      addEdge(DEFAULT_CASE),
    );
  }
  if (isTableRouter(node) && cases.length === 0) {
    findings.warn(at, `No edge leaves "${node.id}", so nothing uses its verdict.`, addEdge('<verdict>'));
  }
  if (node.type !== 'classify') return;
  if (node.output_cases.length === 0) {
    const message = `The classify "${node.id}" has no output_cases, so it accepts any verdict.`;
    findings.warn([...at, 'output_cases'], message, 'List the verdicts that it may give.');
  }
  node.output_cases.forEach((verdict, position) => {
    if (cases.includes(verdict)) return;
    const message = `No edge from "${node.id}" has the case "${verdict}".`;
    findings.warn([...at, 'output_cases', position], message, addEdge(verdict));
  });
}

/** One finding for each group of nodes that wait for one another. */
function checkCycles({ graph }: Definition, links: Link[], findings: Findings) {
  const outgoing = groupLinks(links, 'from');
  const seen = new Set<string>();
  const reported = new Set<string>();
  const trail = new Set<string>();
  const visit = (id: string) => {
    if (trail.has(id) && !reported.has(id)) {
      const cycle = [...trail].slice([...trail].indexOf(id));
      for (const member of cycle) reported.add(member);
      findings.error(
        nodePath(
          graph.nodes.findIndex((node) => node.id === id),
          'id',
        ),
        `These nodes form a cycle: ${[...cycle, id].join(' → ')}.`,
        'Remove one of those links. To repeat a node, give it "retry".',
      );
    }
    if (seen.has(id)) return;
    seen.add(id);
    trail.add(id);
    for (const { to } of outgoing.get(id) ?? []) visit(to);
    trail.delete(id);
  };
  for (const { id } of graph.nodes) visit(id);
}

function checkReach(
  definition: Definition,
  nodes: Map<string, WorkflowNode>,
  links: Link[],
  findings: Findings,
) {
  const { graph, triggers } = definition;
  const entries = [graph.entry, ...triggers.map(({ entry_node }) => entry_node ?? '')].filter(Boolean);
  if (entries.length === 0 || !entries.every((id) => nodes.has(id))) return;
  const reached = reachableFrom(entries, links);
  graph.nodes.forEach(({ id }, position) => {
    if (reached.has(id)) return;
    findings.warn(nodePath(position), `No path leads to node "${id}".`, 'Add an edge to it, or remove it.');
  });
}
