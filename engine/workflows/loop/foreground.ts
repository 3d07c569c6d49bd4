// Runs that a command sees through itself, with no engine.
import type { JsonObject } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { RunState } from '../../../store/records/runs/format.js';
import { pruneRuns } from '../../../store/records/runs/retention.js';
import { savedWorkflow } from '../../../store/records/workflows/load.js';
import { requireValid, type Workflow } from '../../../store/records/workflows/workflow.js';
import { retryRun } from '../runner/from-ledger.js';
import { endedBy } from '../runner/progress.js';
import type { Run } from '../runner/run.js';
import { checkRole, localRoles, manualCause } from '../triggers/manual.js';
import { Station } from './station.js';

export interface Watcher {
  /** Is shown the run before its next node starts. */
  onStart: (run: Run) => void;
  /** Cancels whatever is running. */
  signal: AbortSignal;
}

const TICK_MS = 100;

export async function withStation<T>(ledger: Ledger, work: (station: Station) => Promise<T>) {
  const station = new Station(ledger, { takesWork: false, stays: false });
  try {
    return await work(station);
  } finally {
    await station.close();
  }
}

/** Runs a workflow now, and returns the run's id once it has ended or paused and is committed. */
export function runNow(ledger: Ledger, workflow: Workflow, payload: JsonObject, watcher: Watcher) {
  const cause = manualCause(workflow, payload, localRoles());
  return withStation(ledger, (station) =>
    start(station, station.dispatcher.newRun(workflow, cause), watcher),
  );
}

/** Continues an ended run as a new one, with the workflow as it is now. */
export async function retryNow(ledger: Ledger, parent: RunState, from: string | undefined, watcher: Watcher) {
  const workflow = requireValid(await savedWorkflow(ledger, parent.workflow_id));
  if (parent.event.type === 'manual') checkRole(workflow, { event: parent.event }, localRoles());
  return withStation(ledger, async (station) =>
    start(station, await retryRun(ledger, workflow, parent, station.journal.owner, from), watcher),
  );
}

async function start(station: Station, run: Run, watcher: Watcher) {
  await station.surroundings.requireAllowed(run.workflow, await station.ledger.head());
  await station.surroundings.valuesOf(run.workflow);
  // A broken redaction rule or a ledger that cannot be written must stop it before it has any effect.
  await station.recorder.requireWritable();
  watcher.onStart(run);
  station.start(run);
  await seeThrough(station, watcher.signal);
  return run.id;
}

/** Returns when the station's runs, and those that their failures start, are at rest and committed. */
export async function seeThrough(station: Station, signal: AbortSignal) {
  const { dispatcher, journal } = station;
  while (!dispatcher.isIdle) {
    await station.pause(TICK_MS);
    if (signal.aborted)
      for (const run of journal.runs) dispatcher.end(run, endedBy('cancelled', 'Cancelled by a signal.'));
    // Only the last record has to succeed: until then the journal holds everything.
    await station
      .catchUp()
      .then(() => station.record('patient'))
      .catch(() => undefined);
  }
  await station.record('all');
  const failure = dispatcher.fault ?? station.recorder.failures[0];
  if (failure) throw failure as Error;
  await pruneRuns(station.ledger);
}
