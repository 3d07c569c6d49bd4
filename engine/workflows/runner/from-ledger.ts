import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { showRun } from '../../../store/queries/runs.js';
import { keptDefinition } from '../../../store/records/runs/definitions.js';
import { runFolder, type RunState } from '../../../store/records/runs/format.js';
import {
  readArtifacts,
  readRunEvents,
  readRunState,
  withWholeValues,
} from '../../../store/records/runs/read.js';
import { locateRun } from '../../../store/records/runs/run-index.js';
import { envWithoutSecrets } from '../../../store/records/workflows/env.js';
import { requireValid, type Workflow } from '../../../store/records/workflows/workflow.js';
import { RunData } from '../nodes/run-data.js';
import { holdsMark } from './marks.js';
import { requireValues, retryState } from './retry.js';
import { Run } from './run.js';

/** A paused run whose journal is elsewhere, as far as the ledger knows it. */
export async function pausedRun(ledger: Ledger, snapshot: Snapshot, workflow: Workflow, state: RunState) {
  requireValues(state);
  const folder = runFolder(state);
  const whole = await withWholeValues(snapshot, folder, state);
  const run = new Run(ledger, workflow, whole, (await readRunEvents(snapshot, folder)).events);
  run.note({ stored: Object.keys(state.outputs) });
  await restoreArtifacts(ledger, run, snapshot, folder);
  return run;
}

/** A new run that takes over what an ended one had finished. */
export async function retryRun(
  ledger: Ledger,
  workflow: Workflow,
  parent: RunState,
  owner: string,
  { from, key }: { from?: string; key?: string },
) {
  const snapshot = await ledger.head();
  const folder = runFolder(parent);
  const state = retryState(workflow, await withWholeValues(snapshot, folder, parent), owner, from, key);
  const run = new Run(ledger, workflow, state);
  run.note({
    stored: state.reused,
    writesAs: from === undefined ? await firstInterrupted(ledger, parent) : undefined,
  });
  if (state.reused?.length) await restoreArtifacts(ledger, run, snapshot, folder);
  return run;
}

/** What a stored run's templates could see at its end. */
export async function contextOfRun(ledger: Ledger, id: string) {
  const state = await showRun(ledger, { id });
  const snapshot = await ledger.head();
  const workflow = requireValid(await keptDefinition(snapshot, state));
  const whole = await withWholeValues(snapshot, runFolder(state), state);
  return new RunData(workflow, whole, envWithoutSecrets(workflow)).context;
}

/** An interrupted run may have written to a table after its last record. */
async function firstInterrupted(ledger: Ledger, state: RunState | undefined): Promise<string | undefined> {
  if (state?.status !== 'interrupted') return undefined;
  const found = state.parent_run_id && (await locateRun(ledger, state.parent_run_id).catch(() => undefined));
  const parent = found ? await readRunState(found.snapshot, found.folder) : undefined;
  return (await firstInterrupted(ledger, parent)) ?? state.run_id;
}

async function restoreArtifacts(ledger: Ledger, run: Run, snapshot: Snapshot, folder: string) {
  const redactor = await loadRedactor(ledger);
  for (const [name, bytes] of await readArtifacts(snapshot, folder)) {
    if (!holdsMark(bytes.toString(), redactor)) run.workspace.addArtifact(name, bytes);
    else
      run.progress.warn(
        `The artifact "${name}" was redacted in the ledger, so later nodes were not given it.`,
      );
  }
}
