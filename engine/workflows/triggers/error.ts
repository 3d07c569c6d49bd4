import type { JsonObject } from '../../../store/base/json.js';
import type { RunState } from '../../../store/records/runs/format.js';
import type { Definition } from '../../../store/records/workflows/schema/definition.js';
import type { Trigger } from '../../../store/records/workflows/schema/triggers.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import type { Cause } from '../runner/start.js';

const MOST_DEPTH = 3;

const depthOf = ({ event }: RunState) =>
  event.type === 'error' ? Number(event.payload.error_depth) || 0 : 0;

export const emitsError = ({ on_error }: Definition, state: RunState) =>
  Boolean(on_error?.trigger_workflow) && depthOf(state) < MOST_DEPTH;

/** The runs that a failed run starts. `failed` must be redacted: a handler does not know its secrets. */
export function errorCauses({ on_error }: Definition, failed: RunState, workflows: readonly Workflow[]) {
  const { workflow_id: source, run_id, error } = failed;
  const severity = on_error?.severity ?? '';
  const payload: JsonObject = {
    source_workflow: source,
    source_run_id: run_id,
    error: error?.message ?? '',
    severity,
    failed_node: error?.node ?? '',
    node_type: error?.type ?? '',
    error_depth: depthOf(failed) + 1,
    ...(on_error?.include_state && { state_snapshot: JSON.parse(JSON.stringify(failed)) as JsonObject }),
    ...(on_error?.include_node_output && { node_outputs: failed.outputs }),
  };
  const admits = (list: string[], value = '') => list.length === 0 || list.includes(value);
  const matches = (trigger: Trigger) =>
    trigger.type === 'error' &&
    ['*', source].includes(trigger.source_workflow) &&
    admits(trigger.severity, severity) &&
    admits(trigger.node_types, error?.type);

  const event = { type: 'error', subtype: source, at: new Date().toISOString(), payload };
  return workflows.flatMap((workflow): { workflow: Workflow; cause: Cause }[] => {
    const trigger = workflow.definition.triggers.find(matches);
    const isWanted = workflow.definition.enabled && (trigger || workflow.id === on_error?.trigger_workflow);
    return isWanted ? [{ workflow, cause: { event, trigger, key: run_id } }] : [];
  });
}
