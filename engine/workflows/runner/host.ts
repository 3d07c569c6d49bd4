// Gives each node its view of the run: see `Host`.
import { formatCost } from '../../../store/base/text/cost.js';
import { sumUsage, type Usage } from '../../../store/records/runs/usage.js';
import type { Host } from '../nodes/node.js';
import { type Ending, endedBy, type Progress } from './progress.js';

const NODE_BEGAN = 'work_began';

/** Whether the node's latest attempt has finished waiting for its turn, and so may have had effects. */
export const hasBegun = (progress: Progress, node: string) =>
  progress.eventsOf(node).findLast(({ event }) => event === 'node_started' || event === NODE_BEGAN)?.event ===
  NODE_BEGAN;

interface Run extends Pick<Host, 'isStopping' | 'secrets' | 'hideSecrets' | 'redactor'> {
  progress: Progress;
  maxCost: number | undefined;
  stop: (ending: Ending) => void;
}

/** Returns the host of each of a run's nodes. */
export function hostsOf({ progress, maxCost, stop, ...run }: Run) {
  const underWay = new Map<string, Usage>();
  function checkCost() {
    const breach = maxCost && breachOf(sumUsage([progress.state.usage ?? {}, ...underWay.values()]), maxCost);
    if (breach) stop(endedBy('failed', breach));
  }
  return (node: string): Host => ({
    ...run,
    state: progress.state,
    warn: (message) => progress.warn(message, node),
    async begin() {
      progress.emit(NODE_BEGAN, node);
      await progress.sink?.saved();
    },
    watch: maxCost ? (usage) => (underWay.set(node, usage), checkCost()) : undefined,
    spend(usage, session) {
      underWay.delete(node);
      if (progress.state.ended_at) return;
      progress.emit('turn_ended', node, { usage, session });
      checkCost();
    },
  });
}

/** Why the run must stop, if it must. A limit cannot be kept while work of unknown cost goes on. */
function breachOf(usage: Usage, maxCost: number) {
  const limit = `its limit of $${maxCost} (max_cost_usd)`;
  if ((usage.cost_usd ?? 0) > maxCost) return `The run has cost ${formatCost(usage)}, and passed ${limit}.`;
  if (usage.unpriced_calls > 0)
    return `The run used a model that has no price, so it cannot keep to ${limit}. "daybook prices show" names the model. Run "daybook prices refresh", or give its rates under "prices" in daybook.yaml: 0 if it is free.`;
  if (usage.unmetered_prompts > 0)
    return `A provider did not report the tokens that it used, so the run cannot keep to ${limit}. Use one that does, or remove the limit.`;
  return undefined;
}
