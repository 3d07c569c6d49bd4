// Runs that a command carries out in its own process, with no engine.
import type { JsonObject } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { pruneRuns } from '../../../store/records/runs/retention.js';
import { type Workflow } from '../../../store/records/workflows/workflow.js';
import type { Remote } from '../../../store/sync/remote.js';
import { endedBy } from '../runner/progress.js';
import type { Run } from '../runner/run.js';
import { localRoles, manualCause } from '../triggers/manual.js';
import { RunHolder } from './run-holder.js';

export interface Watcher {
  /** Called with the run before its next node starts. */
  onStart: (run: Run) => void;
  /** Cancels whatever is running. */
  signal: AbortSignal;
  warn: (message: string) => void;
}

const TICK_MS = 100;

export async function withRunHolder<T>(ledger: Ledger, work: (holder: RunHolder) => Promise<T>) {
  const holder = new RunHolder(ledger, { takesWork: false, stays: false });
  try {
    return await work(holder);
  } finally {
    await holder.close();
  }
}

/** Runs a workflow now, and returns the run's id once it has ended or paused and is committed. */
export function runNow(ledger: Ledger, workflow: Workflow, payload: JsonObject, watcher: Watcher) {
  const cause = manualCause(workflow, payload, localRoles());
  return withRunHolder(ledger, async (holder) => {
    const run = holder.dispatcher.newRun(workflow, cause);
    await startRun(holder, run, watcher);
    return run.id;
  });
}

/** With a `remote`, the run starts only once that has accepted its claim. False if it has the run already. */
export async function startRun(holder: RunHolder, run: Run, watcher: Watcher, remote?: Remote) {
  await holder.services.requireAllowed(run.workflow, await holder.ledger.head());
  await holder.services.valuesOf(run.workflow);
  // A broken redaction rule or a ledger that cannot be written must stop it before it has any effect.
  await holder.recorder.requireWritable();
  const claim = remote && (await holder.claim({ run }, remote));
  if (claim) await (await import('../../../store/sync/sync.js')).sync(holder.ledger);
  if (claim?.isEmpty) return false;
  watcher.onStart(run);
  if (claim) claim.begin();
  else holder.start(run);
  await seeThrough(holder, watcher.signal);
  return true;
}

/** Returns when the holder's runs, and those that their failures start, are at rest and committed. */
export async function seeThrough(holder: RunHolder, signal: AbortSignal) {
  const { dispatcher, journal } = holder;
  while (!dispatcher.isIdle) {
    await holder.pause(TICK_MS);
    if (signal.aborted)
      for (const run of journal.runs) dispatcher.end(run, endedBy('cancelled', 'Cancelled by a signal.'));
    // Only the last record has to succeed: until then the journal holds everything.
    await holder
      .catchUp()
      .then(() => holder.record('patient'))
      .catch(() => undefined);
  }
  await holder.record('all');
  const failure = dispatcher.fault ?? holder.recorder.failures[0];
  if (failure) throw failure as Error;
  await pruneRuns(holder.ledger);
}
