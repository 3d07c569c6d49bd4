// What a server adds to a run that has not ended: the steps and logs that its engine has yet to commit.
import { runLogs } from '../../../store/queries/runs.js';
import type { Site } from '../../page.js';
import type { Details } from './steps.js';

/** How often the page of such a run is fetched again. */
export const REFRESH_MS = 700;

const CUT = '[The log is too long to follow. The rest appears when the step ends.]\n';

/** A step that is still going ends at this moment, so that its duration is the time that it has taken so far. */
export async function asItIsNow({ ledger }: Site, details: Details): Promise<Details> {
  const now = new Date().toISOString();
  const { attempts } = await runLogs(ledger, { id: details.run.run_id });
  return {
    ...details,
    attempts: attempts.map(({ log, log_is_cut, ...attempt }) => ({
      ...attempt,
      log: log_is_cut ? log + CUT : log,
      ended_at: attempt.status === 'running' ? now : attempt.ended_at,
    })),
  };
}
