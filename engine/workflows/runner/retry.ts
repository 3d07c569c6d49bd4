import { DaybookError, usageError } from '../../../store/base/errors.js';
import { didYouMean } from '../../../store/base/text/suggest.js';
import { hasEnded, type RunState } from '../../../store/records/runs/format.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { Plan } from './plan.js';
import { queuedState } from './start.js';

/** A new run that keeps what `parent` finished, less the node `from` and all that follows it. `key` is as in a cause. */
export function retryState(
  workflow: Workflow,
  parent: RunState,
  owner: string,
  from?: string,
  key?: string,
): RunState {
  refuseNeedlessRetry(parent, from);
  requireValues(parent);
  const formerTrigger = workflow.definition.triggers[parent.trigger_index ?? -1];
  const isSame = formerTrigger?.type === parent.event.type && !parent.event.trigger_id;
  const state = queuedState(
    workflow,
    { event: parent.event, trigger: isSame ? formerTrigger : undefined, key },
    owner,
  );
  const plan = Plan.of(workflow.definition, state.entry);
  if (from !== undefined && !plan.nodes.has(from)) {
    const ids = [...plan.nodes.keys()];
    throw usageError(
      `The run has no node "${from}".`,
      `${didYouMean(from, ids)}Its nodes are: ${ids.join(', ')}.`,
    );
  }

  const hasOutput = (id: string) => Object.hasOwn(parent.outputs, id);
  // A failure that a parallel node's fallback has dealt with stands.
  const halted = parent.failed.filter(
    (id) => !hasOutput(id) && !plan.parallelsOf(id).some(({ id }) => hasOutput(id)),
  );
  const stale = staleAfter(plan, [...halted, ...(from === undefined ? [] : [from])], from);
  const kept = (ids: string[]) => ids.filter((id) => plan.nodes.has(id) && !stale.has(id));
  const completed = kept(parent.completed);
  const skipped = kept(parent.skipped);
  const failed = kept(parent.failed);
  const reused = [...completed, ...skipped, ...failed];
  const outputs = Object.fromEntries(Object.entries(parent.outputs).filter(([id]) => reused.includes(id)));
  return { ...state, completed, skipped, failed, outputs, parent_run_id: parent.run_id, reused };
}

/** A run that was set aside has neither its payload nor its outputs in the ledger. */
export function requireValues({ run_id, workflow_id, set_aside }: RunState) {
  if (!set_aside) return;
  throw new DaybookError('not-retryable', {
    message: `The values of run ${run_id} could not be stored, so nothing can go on from it.`,
    fix: `Start it again with \`daybook run ${workflow_id}\`.`,
  });
}

function staleAfter(plan: Plan, starts: string[], named: string | undefined) {
  const stale = new Set<string>();
  const redo = (id: string, withBranches: boolean) => {
    if (stale.has(id)) return;
    stale.add(id);
    for (const { kind, to } of plan.linksFrom(id)) if (withBranches || kind !== 'branch') redo(to, true);
  };
  for (const id of starts.toReversed()) redo(id, id === named);
  // A parallel node gathers its branches again, and those that are not stale stay done.
  for (const id of stale) for (const parallel of plan.parallelsOf(id)) redo(parallel.id, false);
  return stale;
}

function refuseNeedlessRetry({ run_id, status }: RunState, from: string | undefined) {
  if (hasEnded(status) && (status !== 'success' || from !== undefined)) return;
  throw new DaybookError('not-retryable', {
    message: `Run ${run_id} ${status === 'success' ? 'succeeded' : `is still ${status}`}, so there is nothing to retry.`,
    fix:
      status === 'success'
        ? 'To run part of it again, add --from NODE.'
        : `Let it end, or end it with \`daybook runs cancel ${run_id}\`.`,
  });
}
