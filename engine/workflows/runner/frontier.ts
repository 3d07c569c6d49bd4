import type { RunState } from '../../../store/records/runs/format.js';
import type { Link } from '../../../store/records/workflows/graph.js';
import type { WorkflowNode } from '../../../store/records/workflows/schema/nodes.js';
import type { Plan } from './plan.js';

/** The join rule: which nodes may begin, given those that have finished. */
export class Frontier {
  readonly #pending: Set<WorkflowNode>;
  readonly #begun = new Set<string>();
  /** Finished or ruled out. */
  readonly #resolved = new Set<string>();
  readonly #taken = new Set<Link>();

  constructor(
    private readonly plan: Plan,
    private readonly state: RunState,
  ) {
    this.#pending = new Set(plan.nodes.values());
    for (const id of [...state.completed, ...state.skipped, ...state.failed]) {
      const node = plan.nodes.get(id);
      if (node) this.finish(node);
    }
  }

  hasBegun = (id: string) => this.#begun.has(id);
  isResolved = (id: string) => this.#resolved.has(id);

  begin(node: WorkflowNode) {
    this.#pending.delete(node);
    this.#begun.add(node.id);
    for (const link of this.plan.linksFrom(node.id)) if (link.kind === 'branch') this.#taken.add(link);
  }

  /** Returns the links that the node took. */
  finish(node: WorkflowNode): Link[] {
    this.begin(node);
    this.#resolved.add(node.id);
    const taken = this.plan.takenBy(node, this.state);
    for (const link of taken) this.#taken.add(link);
    return taken;
  }

  /** The nodes that may begin now. Those that no link leads to any more are ruled out on the way. */
  ready(): WorkflowNode[] {
    for (;;) {
      const decided = [...this.#pending].filter(({ id }) =>
        this.plan.linksTo(id).every((link) => this.#resolved.has(link.from) || this.#taken.has(link)),
      );
      const ruledOut = decided.filter(
        ({ id }) => id !== this.state.entry && !this.plan.linksTo(id).some((link) => this.#taken.has(link)),
      );
      if (ruledOut.length === 0) return decided;
      for (const node of ruledOut) {
        this.#pending.delete(node);
        this.#resolved.add(node.id);
      }
    }
  }

  /** Branches that wait for a node which itself comes after their parallel node, and so would wait for ever. */
  deadlocked(): WorkflowNode[] {
    return [...this.#pending].filter(({ id }) =>
      this.plan.parallelsOf(id).some(({ id }) => this.hasBegun(id)),
    );
  }
}
