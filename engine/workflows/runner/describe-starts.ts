import { isObject, type Json, type JsonObject } from '../../../store/base/json.js';
import type { RunEvent, RunState } from '../../../store/records/runs/format.js';
import { nodeFields } from '../../../store/records/workflows/schema/node-fields.js';
import type { WorkflowNode } from '../../../store/records/workflows/schema/nodes.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { logFileOf } from './attempt-log.js';
import { Plan } from './plan.js';

const configs = new WeakMap<WorkflowNode, JsonObject>();

const isEmpty = (value: Json | undefined) =>
  !value || ((Array.isArray(value) || isObject(value)) && Object.keys(value).length === 0);

/** The fields of the node's own type, as written. */
function configOf(node: WorkflowNode) {
  const isOwn = ([key, value]: [string, Json | undefined]) =>
    key !== 'type' && !(key in nodeFields) && !isEmpty(value);
  const config = configs.get(node) ?? Object.fromEntries(Object.entries(node as JsonObject).filter(isOwn));
  configs.set(node, config);
  return config;
}

/** Adds to each `node_started` its input, config and log. They follow from the rest, so the journal does without. */
export function describeStarts(
  { definition }: Workflow,
  { entry, outputs }: RunState,
  events: readonly RunEvent[],
  logs: ReadonlyMap<string, string>,
): RunEvent[] {
  const plan = Plan.of(definition, entry);
  return events.map((event) => {
    const node = event.event === 'node_started' && !event.data?.config && plan.nodes.get(event.node ?? '');
    if (!node) return event;
    const parents = plan.linksTo(node.id).filter(({ kind, from }) => kind !== 'branch' && outputs[from]);
    const input = Object.fromEntries(parents.map(({ from }) => [from, outputs[from]]));
    const log = logFileOf(node.id, Number(event.data?.attempt));
    return {
      ...event,
      data: { ...event.data, input, config: configOf(node), log: logs.has(log) ? log : undefined },
    };
  });
}
