import type { Findings } from '../findings.js';
import { groupLinks, type Link, linksTaken, reachableFrom } from '../graph.js';
import type { Definition } from '../schema/definition.js';
import type { WorkflowNode } from '../schema/nodes.js';

/** Warns of each approval whose rejection would not stop the nodes that it seems to guard. */
export function checkApprovals(definition: Definition, links: readonly Link[], findings: Findings) {
  const { graph, triggers } = definition;
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  const outgoing = groupLinks(links, 'from');
  const entries = [graph.entry, ...triggers.map(({ entry_node }) => entry_node ?? '')].filter(Boolean);
  const targetsOf = (some: readonly Link[] = []) => some.map(({ to }) => to);

  /** The nodes that do something, from these on. A branch or a switch may well look at the verdict itself. */
  const actingFrom = (ids: string[]) => {
    const merges = links.filter(({ from }) => nodes.get(from)?.type === 'merge');
    return [...reachableFrom(ids, merges)].filter(
      (id) => !/^(merge|end|branch|switch)$/.test(nodes.get(id)?.type ?? ''),
    );
  };

  graph.nodes.forEach((node, position) => {
    if (node.type !== 'approval') return;
    const own = outgoing.get(node.id) ?? [];
    const takenOn = (verdict: string) => linksTaken(node, own, { verdict }, false);
    const parallels = links.filter(({ kind, to }) => kind === 'branch' && to === node.id);
    const afterParallels = parallels.flatMap(
      ({ from }) => outgoing.get(from)?.filter(({ kind }) => kind === 'edge') ?? [],
    );
    const approved = takenOn('approved');
    const guarded = actingFrom(targetsOf(approved.length ? approved : afterParallels)).filter(
      (id) => id !== node.id,
    );

    const rejected = takenOn('rejected');
    const unstoppedAlong = (some: readonly Link[]) => {
      const open = some.filter((link) => link.from !== node.id || rejected.includes(link));
      const reached = reachableFrom(
        entries.filter((entry) => reachableFrom([entry], links).has(node.id)),
        open,
      );
      return guarded.find((id) => reached.has(id));
    };
    // The second look is exact and slow, and most approvals pass the first.
    const unstopped = unstoppedAlong(links) && unstoppedAlong(linksBeside(node.id, nodes, entries, links));
    if (unstopped === undefined) return;
    findings.warn(
      ['graph', 'nodes', position],
      `"${unstopped}" runs even if the approval "${node.id}" is rejected.`,
      `A node runs when any link to it is taken. Let only {from: ${node.id}, to: ${unstopped}, case: approved} lead to it, and put several approvals one after another.`,
    );
  });
}

/** The links that a run which reaches `id` can take: not those of an earlier node's choice that leads away from it. */
function linksBeside(
  id: string,
  nodes: ReadonlyMap<string, WorkflowNode>,
  entries: string[],
  links: readonly Link[],
) {
  const choiceOf = (link: Link) => (link.kind === 'fallback' ? '\0' : (link.case ?? ''));
  const isChoice = ({ kind, from, case: verdict }: Link) => {
    const node = nodes.get(from);
    return (
      kind === 'fallback' || (kind === 'edge' && (verdict !== undefined || node?.fallback !== undefined))
    );
  };
  const choices = links.filter(isChoice);
  const leadsAway = (chosen: Link) => {
    const isOther = (link: Link) =>
      link.from === chosen.from && isChoice(link) && choiceOf(link) !== choiceOf(chosen);
    return !reachableFrom(
      entries,
      links.filter((link) => !isOther(link)),
    ).has(id);
  };
  const away = new Set(choices.filter(leadsAway));
  return links.filter((link) => !away.has(link));
}
