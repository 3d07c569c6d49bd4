import type { JsonObject } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { RunState } from '../../../store/records/runs/format.js';
import type { Usage } from '../../../store/records/runs/usage.js';
import type { NodeOf, NodeType, WorkflowNode } from '../../../store/records/workflows/schema/nodes.js';
import type { TemplateContext } from '../../../store/records/workflows/template/context.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import type { Redactor } from '../../../store/redact/types.js';

/** What a node is given for one attempt. */
export interface NodeContext {
  /** What its templates see. */
  data: TemplateContext;
  /** Aborted on a timeout, the deadline or cancellation. The node then stops all its work and throws. */
  signal: AbortSignal;
  ledger: Ledger;
  host: Host;
  runId: string;
  /** The interrupted run whose table writes this one must not repeat. */
  writesAs?: string;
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

export const renderValues = (templates: Record<string, string>, { data }: NodeContext) =>
  Object.fromEntries(Object.entries(templates).map(([key, text]) => [key, renderTemplate(text, data)]));

export const timedOut = (seconds: number) => `It timed out after ${seconds} s (timeout_sec).`;

export interface Host {
  state: Readonly<RunState>;
  isStopping: () => boolean;
  warn: (message: string) => void;
  /** A node that may wait first awaits this before it has any effect. Until then, a restart begins it again. */
  begin: () => Promise<void>;
  /** Takes the usage of a turn under way. Undefined when the run has no limit to hold it against. */
  watch: ((usage: Usage) => void) | undefined;
  spend: (usage: Usage, session: string | null) => void;
  secrets: () => string[];
  hideSecrets: (secrets: readonly string[]) => void;
  /** It also hides the run's secrets. */
  redactor: () => Redactor;
}

/** Whether a failed attempt is tried again, by the node's own `retry` or its parallel node's. */
export const hasRetry = ({ id }: WorkflowNode, { workflow }: NodeContext) =>
  workflow.definition.graph.nodes.some(
    (node) =>
      node.retry.max > 0 && (node.id === id || (node.type === 'parallel' && node.branches.includes(id))),
  );
