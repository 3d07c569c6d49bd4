import { DaybookError } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { showRun } from '../../../store/queries/runs.js';
import { hasEnded, type RunState, type RunStatus } from '../../../store/records/runs/format.js';
import { retriesOf } from '../../../store/records/runs/run-index.js';
import { savedWorkflow } from '../../../store/records/workflows/load.js';
import { requireValid } from '../../../store/records/workflows/workflow.js';
import { retryRun } from '../runner/from-ledger.js';
import { checkRole, localRoles } from '../triggers/manual.js';
import { startRun, type Watcher, withRunHolder } from './foreground.js';
import { Sharing } from './sharing.js';

export interface RetryOptions {
  /** A node to run again, with all that follows it. */
  from?: string;
  /** Whether to go ahead although another retry is under way or has succeeded. */
  again?: boolean;
}

/** Continues an ended run as a new one, with the workflow as it is now, and returns its id once it is shared. */
export async function retryNow(ledger: Ledger, name: string, options: RetryOptions, watcher: Watcher) {
  const sharing = await Sharing.begin(
    ledger,
    watcher.warn,
    'nobody else knows of this retry until `daybook sync`, and somebody may make another',
  );
  const parent = await showRun(ledger, { id: name });
  const workflow = requireValid(await savedWorkflow(ledger, parent.workflow_id));
  if (parent.event.type === 'manual') checkRole(workflow, { event: parent.event }, localRoles());
  const earlier = await retriesOf(ledger, parent.run_id);
  const rival = earlier.findLast(
    ({ status }) => !hasEnded(status) || (status === 'success' && !options.from),
  );
  if (rival && !options.again) throw alreadyRetried(parent, rival.run_id, rival.status);

  // Two people who have seen the same retries make the same run, and only one of them can claim it.
  const key = sharing.reached && `retry\0${parent.run_id}\0${earlier.at(-1)?.run_id ?? ''}`;
  const id = await withRunHolder(ledger, async (holder) => {
    const run = await retryRun(ledger, workflow, parent, holder.journal.owner, { from: options.from, key });
    if (await startRun(holder, run, watcher, sharing.reached)) return run.id;
    throw alreadyRetried(parent, run.id, (await showRun(ledger, { id: run.id })).status);
  });
  await sharing.sync();
  return id;
}

const alreadyRetried = (parent: RunState, retry: string, status: RunStatus) =>
  new DaybookError('already-retried', {
    message: `Run ${parent.run_id} has already been retried as ${retry}, which has the status "${status}".`,
    fix: `See it with \`daybook runs show ${retry}\`. To do the steps once more, add --again.`,
    data: { retried_by: retry },
  });
