import { DaybookError } from '../../../store/base/errors.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { hasNoEffects } from './attempts.js';
import type { Progress } from './progress.js';

const MOST_FRUITLESS_STARTS = 5;

/**
 * A node without effects is repeated after a crash, so one that causes the crash, as by using up all
 * memory, would take every next engine down too. Call this once the run's new start has been emitted.
 */
export async function refuseEndlessRestarts({ definition }: Workflow, progress: Progress) {
  // The next engine can count this start only if it is on disk.
  await progress.sink?.saved();
  const events = progress.events.filter(({ event }) => !['warning', 'node_started'].includes(event));
  const lastProgress = events.findLastIndex(({ event }) => !/^workflow_(started|resumed)$/.test(event));
  const starts = events.length - lastProgress - 1;
  // Any other node may rightly wait through many restarts, as for a worker or an agent.
  const underWay = definition.graph.nodes.filter(({ id }) => progress.state.current.includes(id));
  if (starts <= MOST_FRUITLESS_STARTS || !underWay.every(hasNoEffects)) return;
  throw new DaybookError('endless-restarts', {
    message: `The engine stopped ${MOST_FRUITLESS_STARTS} times while this run got no further, so the run may be the cause.`,
    fix: 'Look for a template or a transform that needs too much memory, then retry the run.',
  });
}
