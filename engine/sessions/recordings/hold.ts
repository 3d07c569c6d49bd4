// A prior history or a summary that is kept with a recording, redacted, until the recording is filed.
import fs from 'node:fs';
import { DaybookError } from '../../../store/base/errors.js';
import { writeAtomically } from '../../../store/base/files.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { timeRangeOf } from '../../../store/records/sessions/capture/capture.js';
import type { History } from '../../../store/records/sessions/capture/validate.js';
import { recordingFile } from '../../../store/records/sessions/recording/machine.js';
import { parseAnswer } from '../../../store/records/sessions/summaries/answer.js';
import { stringOf } from '../../../store/transcripts/values.js';
import { folderInLedger } from './file.js';
import { allRecordings, type Recording } from './recording.js';

/** Returns the same fields as `capture-prior` gives for a history that is filed at once. */
export async function holdPriorHistory(
  ledger: Ledger,
  { short_id, top }: Recording,
  history: History,
  title?: string,
) {
  const redactor = await loadRedactor(ledger, top);
  const meta = title ? { ...history.meta, session_title: title } : history.meta;
  const values = [{ _meta: meta }, ...history.entries.map(({ value }) => value)];
  const records = values.map((value) => redactor.record(JSON.stringify(value), value));
  const path = recordingFile(short_id, 'prior.jsonl');
  const text = records.map(({ line }) => `${line}\n`).join('');
  if (fs.existsSync(path) && fs.readFileSync(path, 'utf8') !== text) {
    const fix = 'Capture this one without --merge, as a session of its own.';
    throw new DaybookError('already-merged', {
      message: `Recording ${short_id} has a prior history already.`,
      fix,
    });
  }
  writeAtomically(path, text, 0o600);
  return {
    success: true,
    type: 'session_capture_prior',
    agent_id: redactor.text(stringOf(meta.agent_id) ?? ''),
    path,
    session_name: null,
    recording: short_id,
    entry_count: history.entries.length,
    time_range: timeRangeOf(history),
    secrets_redacted: records.reduce((sum, { count }) => sum + count, 0),
    title: redactor.text(stringOf(meta.session_title) ?? ''),
  };
}

/** The recording with that id, if the ledger has nothing of it yet. */
export async function unfiledRecording(ledger: Ledger, given: string) {
  const found = allRecordings().find(
    ({ ledger: dir, short_id, id }) => dir === ledger.dir && [short_id, id].includes(given),
  );
  return found && !(await folderInLedger(ledger, found.short_id)) ? found : undefined;
}

/** The summary is checked against no entries, since a recording has none in the ledger yet. */
export async function holdSummary(
  ledger: Ledger,
  { short_id, top }: Recording,
  answer: { name: string; text: string },
) {
  const fields = parseAnswer(answer.name, answer.text, []);
  const redactor = await loadRedactor(ledger, top);
  writeAtomically(recordingFile(short_id, 'summary.json'), redactor.json(fields), 0o600);
  const secrets_redacted = redactor.find(JSON.stringify(fields)).length;
  return {
    session: short_id,
    title: redactor.text(fields.title ?? ''),
    quality_score: fields.quality_score ?? null,
    secrets_redacted,
  };
}
