// Puts one run in a commit: whole if that can be done, and otherwise as a failure that says why not.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { isPassingFault, messageOf } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { isPortableName } from '../../../store/ledger/paths.js';
import { Transaction } from '../../../store/ledger/transaction.js';
import { keepDefinition } from '../../../store/records/runs/definitions.js';
import { ARTIFACTS_FOLDER, hasEnded, type RunState } from '../../../store/records/runs/format.js';
import { setAsidePath } from '../../../store/records/runs/set-aside.js';
import { type RunRecord, writeRun } from '../../../store/records/runs/write.js';
import type { RunServices } from '../runner/run-services.js';
import type { Run } from '../runner/run.js';
import { linesOfRun } from './journal-entries.js';
import { replaceFile } from './synced-file.js';

/** Returns the record that it wrote. */
export async function writeOrSetAside(
  transaction: Transaction,
  services: RunServices,
  run: Run,
  record: RunRecord,
): Promise<RunRecord> {
  // A run that has not started knows no secrets yet, but its payload may hold one.
  if (record.state.status === 'queued' || !run.notes.secrets)
    run.hideSecrets(await services.secretsOf(run.workflow));
  const redactor = services.withSecretsOf(run, transaction.redactor);
  await keepDefinition(transaction, redactor, run.workflow);
  try {
    const whole = new Transaction(transaction.base, redactor);
    writeRun(whole, redactor, record);
    transaction.include(whole);
    return record;
  } catch (error) {
    if (isPassingFault(error)) throw error;
    const bare = withoutValues(record, messageOf(error));
    // A workflow whose id can name no folder is refused now, but an older journal may still hold a run of one.
    if (isPortableName(run.workflow.id)) writeRun(transaction, redactor, bare);
    if (hasEnded(record.state.status)) await setAside(services.ledger, run, record);
    return bare;
  }
}

/** Only what the engine itself wrote: names, times and costs. A run that is still going goes on from its journal. */
function withoutValues({ state, events }: RunRecord, reason: string): RunRecord {
  const problem = `Its record could not be stored: ${reason}`;
  const advice = '`daybook doctor` on its machine says where it was set aside.';
  const message = `The run ended with the status "${state.status}". ${problem}\n${advice}`;
  const outcome: Partial<RunState> = hasEnded(state.status)
    ? { status: 'failed', error: { node: '', type: '', message }, warnings: [] }
    : { warnings: [problem] };
  return {
    state: {
      ...state,
      ...outcome,
      waiting: state.waiting.map((wait) => ({ ...wait, message: '' })),
      outputs: {},
      event: { ...state.event, payload: {} },
      set_aside: true,
    },
    events: events.map(({ ts, event, node, data }) => ({
      ts,
      event,
      node,
      data: event === 'turn_ended' ? data : undefined,
    })),
    logs: new Map(),
  };
}

async function setAside(ledger: Ledger, run: Run, { artifacts }: RunRecord) {
  const folder = setAsidePath(ledger, `run-${run.id}`);
  fs.mkdirSync(folder, { recursive: true });
  fs.closeSync(await replaceFile(join(folder, 'journal.jsonl'), linesOfRun(run)));
  for (const [name, bytes] of artifacts ?? []) {
    const file = join(folder, ARTIFACTS_FOLDER, name);
    fs.mkdirSync(dirname(file), { recursive: true });
    fs.writeFileSync(file, bytes);
  }
}
