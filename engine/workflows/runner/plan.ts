import type { RunState } from '../../../store/records/runs/format.js';
import {
  groupLinks,
  type Link,
  linksOf,
  linksTaken,
  reachableFrom,
} from '../../../store/records/workflows/graph.js';
import type { Definition } from '../../../store/records/workflows/schema/definition.js';
import type { WorkflowNode } from '../../../store/records/workflows/schema/nodes.js';

const plans = new WeakMap<Definition, Map<string, Plan>>();

/** The part of a graph that can be reached from one entry. */
export class Plan {
  readonly nodes: ReadonlyMap<string, WorkflowNode>;
  readonly #incoming;
  readonly #outgoing;

  static of(definition: Definition, entry: string): Plan {
    const byEntry = plans.get(definition) ?? new Map<string, Plan>();
    const plan = byEntry.get(entry) ?? new Plan(definition, entry);
    plans.set(definition, byEntry.set(entry, plan));
    return plan;
  }

  private constructor(definition: Definition, entry: string) {
    const all = linksOf(definition);
    const reached = reachableFrom([entry], all);
    const ends = ({ from, to }: Link) => `${from} ${to}`;
    const branches = new Set(all.filter(({ kind }) => kind === 'branch').map(ends));
    // A parallel node ends after its branches, so a branch cannot also wait for that end.
    const links = all.filter(
      (link) => reached.has(link.from) && (link.kind === 'branch' || !branches.has(ends(link))),
    );
    this.nodes = new Map(
      definition.graph.nodes.filter(({ id }) => reached.has(id)).map((node) => [node.id, node]),
    );
    this.#incoming = groupLinks(links, 'to');
    this.#outgoing = groupLinks(links, 'from');
  }

  linksTo(id: string): readonly Link[] {
    return this.#incoming.get(id) ?? [];
  }

  linksFrom(id: string): readonly Link[] {
    return this.#outgoing.get(id) ?? [];
  }

  /** The parallel nodes that list this one as a branch. */
  parallelsOf(id: string): WorkflowNode[] {
    return this.linksTo(id).flatMap(({ kind, from }) => (kind === 'branch' && this.nodes.get(from)) || []);
  }

  /** The links that a finished node has taken. Those to its branches were taken when it began. */
  takenBy(node: WorkflowNode, { failed, outputs }: RunState): Link[] {
    return linksTaken(node, this.linksFrom(node.id), outputs[node.id], failed.includes(node.id));
  }
}
