// Gives each node its view of the run: see `Host`.
import { formatCost } from '../../../store/base/text/format.js';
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
    const { cost_usd, unpriced_calls } = sumUsage([progress.state.usage ?? {}, ...underWay.values()]);
    if (!maxCost) return;
    if (unpriced_calls)
      progress.warn(
        'A model has no price, so max_cost_usd does not count it. Give it one under "prices" in daybook.yaml.',
      );
    if ((cost_usd ?? 0) > maxCost)
      stop(
        endedBy(
          'failed',
          `The run has cost ${formatCost(cost_usd)}, and passed its limit of $${maxCost} (max_cost_usd).`,
        ),
      );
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
