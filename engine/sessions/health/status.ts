import { messageOf } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { type HookFailure, hookFailures } from '../../../store/records/sessions/recording/machine.js';
import { workTreesOf } from '../code-repository.js';
import { missingHooksIn, obstaclesIn } from '../install/obstacles.js';
import { repositoriesOf } from '../install/registry.js';
import { failsToStart } from '../install/shim.js';
import { TRIED_ONLY_ONCE } from '../recordings/failures.js';
import { allRecordings, statusOf } from '../recordings/recording.js';

export const HOW_TO_DISMISS = 'Once the cause is put right, `daybook doctor --fix` takes this off the list.';

/** This machine's recordings for a ledger, what has gone wrong in hooks, and what keeps hooks from running. */
export async function recordingStatus({ dir }: Ledger, cwd: string) {
  const recordings = allRecordings()
    .filter(({ ledger }) => ledger === dir)
    .map((recording) => {
      const { short_id: id, agent, top: folder, title, prompt, started_at } = recording;
      return { id, agent, state: statusOf(recording), folder, title: title ?? prompt ?? null, started_at };
    });
  const past = hookFailures().map((failure) =>
    TRIED_ONLY_ONCE.test(failure.what) ? { ...failure, fix: HOW_TO_DISMISS } : failure,
  );
  const standing = await Promise.all(repositoriesOf(dir, cwd).map(presentObstacles));
  return { recordings, hook_failures: [...past, ...standing.flat()] };
}

async function presentObstacles({
  checkout,
  enabled,
}: ReturnType<typeof repositoriesOf>[number]): Promise<HookFailure[]> {
  const about = { what: 'Running the hooks', where: checkout.top, at: new Date().toISOString() };
  try {
    // Hooks that cannot start are listed already, and have the same remedy.
    const missing = failsToStart(checkout) ? [] : await missingHooksIn(await workTreesOf(checkout), enabled);
    return [...missing, ...(await obstaclesIn(checkout, enabled))].map((obstacle) => ({
      ...about,
      ...obstacle,
    }));
  } catch (error) {
    return [{ ...about, message: messageOf(error) }];
  }
}
