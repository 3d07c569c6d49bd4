import { messageOf } from '../../store/base/errors.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { type HookFailure, hookFailures } from '../../store/records/sessions/recording/machine.js';
import { workTreesOf } from './code.js';
import { MISSED_ONCE } from './guarded.js';
import { displacedIn, obstaclesIn } from './install/obstacles.js';
import { repositoriesOf } from './install/registry.js';
import { failsToStart } from './install/shim.js';
import { allRecordings, statusOf } from './recordings/recording.js';

export const DISMISS = 'Once the cause is put right, `daybook doctor --fix` takes this off the list.';

/** This machine's recordings for a ledger, what has gone wrong in hooks, and what keeps hooks from running. */
export async function recordingStatus({ dir }: Ledger, cwd: string) {
  const recordings = allRecordings()
    .filter(({ ledger }) => ledger === dir)
    .map((recording) => {
      const { short_id: id, agent, top: folder, title, prompt, started_at } = recording;
      return { id, agent, state: statusOf(recording), folder, title: title ?? prompt ?? null, started_at };
    });
  const past = hookFailures().map((failure) =>
    MISSED_ONCE.test(failure.what) ? { ...failure, fix: DISMISS } : failure,
  );
  const standing = await Promise.all(repositoriesOf(dir, cwd).map(standingFailures));
  return { recordings, hook_failures: [...past, ...standing.flat()] };
}

async function standingFailures({
  checkout,
  enabled,
}: ReturnType<typeof repositoriesOf>[number]): Promise<HookFailure[]> {
  const about = { what: 'Running the hooks', where: checkout.top, at: new Date().toISOString() };
  try {
    // Hooks that cannot start are listed already, and have the same remedy.
    const displaced = failsToStart(checkout) ? [] : await displacedIn(await workTreesOf(checkout), enabled);
    return [...displaced, ...(await obstaclesIn(checkout, enabled))].map((obstacle) => ({
      ...about,
      ...obstacle,
    }));
  } catch (error) {
    return [{ ...about, message: messageOf(error) }];
  }
}
