import { DaybookError } from '../../store/errors.js';
import type { JsonObject } from '../../store/json.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { MAX_OUTPUT_BYTES, MB } from '../../store/limits.js';
import type { NodeOf, NodeType } from '../../store/workflows/schema/nodes.js';
import type { TemplateContext } from '../../store/workflows/template/context.js';
import { renderTemplate } from '../../store/workflows/template/render.js';
import type { Workflow } from '../../store/workflows/workflow.js';
import type { Host } from '../runner/host.js';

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

export const nodeFailure = (message: string, fix: string, cause?: unknown) =>
  new DaybookError('node-failed', { message, fix, cause });

/** Refuses an output past the limit, while it is still arriving. */
export function checkOutputSize(bytes: number, what: string) {
  if (bytes <= MAX_OUTPUT_BYTES) return;
  const message = `${what} is larger than the limit of ${MAX_OUTPUT_BYTES / MB} MB.`;
  throw nodeFailure(message, 'Ask for less, or have a process write it to a file in $DAYBOOK_ARTIFACTS.');
}

export const renderValues = (templates: Record<string, string>, { data }: NodeContext) =>
  Object.fromEntries(Object.entries(templates).map(([key, text]) => [key, renderTemplate(text, data)]));
