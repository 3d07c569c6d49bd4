import type { JsonObject } from '../../store/json.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import type { NodeOf, NodeType } from '../../store/workflows/schema/nodes.js';
import type { TemplateContext } from '../../store/workflows/template/context.js';
import type { Workflow } from '../../store/workflows/workflow.js';

/** What a node is given for one attempt. */
export interface NodeContext {
  /** What its templates see. */
  data: TemplateContext;
  /** Aborted on a timeout, the deadline or cancellation. The node then stops all its work and throws. */
  signal: AbortSignal;
  ledger: Ledger;
  runId: string;
  workflow: Workflow;
  /** The run's scratch copy of the workflow's folder, made on first need. */
  scratchFolder: () => string | Promise<string>;
  /** The folder whose files are committed with the run, made on first need. */
  artifactsFolder: () => string | Promise<string>;
  /** Takes a process's output as it arrives: in arbitrary pieces, and not yet redacted. */
  log: (stream: 'stdout' | 'stderr', text: string) => void;
}

/** A flat map. A router's holds `verdict`, unless that is empty. */
export type NodeOutput = JsonObject;

/** One attempt. Whatever it throws makes a failed attempt; retries and timeouts are the runner's. */
export type RunNode<Type extends NodeType> = (
  node: NodeOf<Type>,
  context: NodeContext,
) => NodeOutput | Promise<NodeOutput>;
