import type { Ledger } from '../../store/ledger/ledger.js';
import { hookFailures } from '../../store/recording/machine.js';
import { allRecordings, statusOf } from './recordings/recording.js';

/** This machine's recordings for a ledger, and what has gone wrong in hooks. */
export function recordingStatus({ dir }: Ledger) {
  const recordings = allRecordings()
    .filter(({ ledger }) => ledger === dir)
    .map((recording) => {
      const { short_id: id, agent, top: folder, title, prompt, started_at } = recording;
      return { id, agent, state: statusOf(recording), folder, title: title ?? prompt ?? null, started_at };
    });
  return { recordings, hook_failures: hookFailures() };
}
