import fs from 'node:fs';
import { codeOf } from '../../../store/base/errors.js';
import { writeState } from '../../../store/base/state-files.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { isDeleted } from '../../../store/records/sessions/identity.js';
import { recordingPath } from '../../../store/records/sessions/recording/machine.js';
import { enabledRepositories } from '../install/registry.js';
import { localRewindPoints, rewindPointFile } from '../timeline/rewind-points.js';
import { withFilingLock } from './finish-work.js';
import { allRecordings, removeRecording, updateRecording } from './recording.js';

/**
 * The recorder keeps prompts outside the ledger. This drops those of deleted sessions, and applies the ledger's
 * present rules to the rest. Snapshots stay, since they hold a person's files.
 */
export async function forgetRemovedText(ledger: Ledger) {
  if (!fs.existsSync(recordingPath())) return;
  const head = await ledger.head();
  const redactor = await loadRedactor(ledger).catch((error: unknown) => {
    if (codeOf(error) !== 'broken-redaction-rule') throw error;
  });
  const hide = (text: string | undefined) => text && (redactor?.text(text) ?? text);

  await withFilingLock(async () => {
    for (const { short_id, prompt, title } of allRecordings().filter((each) => each.ledger === ledger.dir)) {
      if (await isDeleted(head, short_id)) removeRecording(short_id);
      else if (hide(prompt) !== prompt || hide(title) !== title)
        await updateRecording(
          short_id,
          (now) => now && { ...now, prompt: hide(now.prompt), title: hide(now.title) },
        );
    }
  });
  for (const checkout of enabledRepositories()) {
    if (readEnabled(checkout)?.ledger !== ledger.dir) continue;
    for (const point of localRewindPoints(checkout)) {
      const { id, session } = point;
      const isGone = session !== null && (await isDeleted(head, session));
      if (isGone) fs.rmSync(rewindPointFile(checkout, id, 'transcript'), { force: true });
      const prompt = isGone ? null : (hide(point.prompt ?? undefined) ?? null);
      if (prompt !== point.prompt) writeState(rewindPointFile(checkout, id), { ...point, prompt });
    }
  }
}
