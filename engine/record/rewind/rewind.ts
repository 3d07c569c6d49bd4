import fs from 'node:fs';
import { dirname } from 'node:path';
import { DaybookError } from '../../../store/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { Checkout } from '../../../store/recording/checkout.js';
import { withheldAs } from '../../../store/recording/machine.js';
import { importSessions } from '../../import/import.js';
import { changesBetween, emptyTree, resolveCommit, run } from '../code.js';
import { enqueue, pendingMark, takeSnapshot } from '../hook/events.js';
import { readRecording } from '../recordings/recording.js';
import { resumeCommand } from '../resume/agents.js';
import { withTimeline } from '../timeline/queue.js';
import {
  checkpointFile,
  commitSnapshot,
  keepCheckpoint,
  type LocalCheckpoint,
  localCheckpoints,
  moveTimeline,
  readWorkState,
  tipOf,
  writeWorkState,
} from '../timeline/timeline.js';
import { planFiles, restoreFiles } from './files.js';
import { restoreTranscript, transcriptAt } from './transcript.js';

/** The state that the latest rewind in this work tree saved. */
export function lastSafety(checkout: Checkout) {
  const found = localCheckpoints(checkout).find(
    ({ kind, top }) => kind === 'safety' && (top === checkout.top || !fs.existsSync(top)),
  );
  if (found) return found;
  throw new DaybookError('nothing-to-undo', {
    message: `There has been no rewind in ${checkout.top}.`,
    fix: '`daybook checkpoint list` shows what you can rewind to.',
  });
}

/** Takes the files and the agent's transcript back to a checkpoint. HEAD and what is staged stay as they are. */
export async function rewind(
  ledger: Ledger,
  checkout: Checkout,
  target: LocalCheckpoint,
  { dryRun = false, logsOnly = false },
) {
  const transcript = await transcriptAt(checkout, target);
  const changesFiles = !logsOnly && target.holds_files !== false;
  if (!changesFiles && !transcript) {
    const fix = 'Without --logs-only, the files are rewound.';
    throw new DaybookError('no-transcript', {
      message: `Checkpoint ${target.id} has no transcript that can be rewound.`,
      fix,
    });
  }
  if (!dryRun && transcript && target.session)
    await keepAbandonedTurns(ledger, target.session, transcript.path);
  if (!dryRun && readWorkState(checkout).open.length)
    enqueue(checkout, { kind: 'progress' }, takeSnapshot(checkout));
  return withTimeline(checkout, async () => {
    const { index, tree, restored, deleted } = await planFiles(
      checkout,
      changesFiles ? target.snapshot : undefined,
    );
    const about = {
      checkpoint: target.id,
      restored,
      deleted,
      transcript: transcript?.path ?? null,
      resume: transcript ? resumeCommand(transcript) : null,
    };
    try {
      if (dryRun) return { ...about, safety: null };
      const snapshot = await commitSnapshot(checkout, tree, await tipOf(checkout));
      const copy = checkpointFile(checkout, snapshot.slice(0, 12), 'transcript');
      fs.mkdirSync(dirname(copy), { recursive: true, mode: 0o700 });
      if (transcript && fs.existsSync(transcript.path)) fs.copyFileSync(transcript.path, copy);
      const { session, transcript: named } = target;
      const saved = {
        snapshot,
        session,
        transcript: named,
        prompt: null,
        created_at: new Date().toISOString(),
        holds_files: changesFiles,
      };
      const safety = await keepCheckpoint(checkout, { kind: 'safety', ...saved });
      if (changesFiles)
        await restoreFiles(checkout, index, target.snapshot).then(() => continueFrom(checkout, target));
      if (transcript) restoreTranscript(transcript);
      return { ...about, safety: safety.id };
    } finally {
      fs.rmSync(index, { force: true });
    }
  });
}

async function keepAbandonedTurns(ledger: Ledger, shortId: string, path: string) {
  if (withheldAs(shortId) || !fs.existsSync(path)) return;
  const isOpen = readRecording(shortId)?.state === 'recording';
  const { skipped } = await importSessions(ledger, { paths: [path], recording: { shortId, isOpen } });
  const problem = skipped.find((each) => each.path === path && !each.reason.includes('deleted'));
  if (problem)
    throw new DaybookError('cannot-rewind', {
      message: `Cannot file ${path}: ${problem.reason}. Nothing was changed.`,
      fix: 'Put that right, and rewind again.',
    });
}

/** The restored lines belong to whoever wrote them then. */
async function continueFrom(checkout: Checkout, { kind, snapshot }: LocalCheckpoint) {
  const tree = await run(checkout, ['rev-parse', `${snapshot}^{tree}`]);
  await moveTimeline(
    checkout,
    await commitSnapshot(checkout, tree, kind === 'commit' ? await tipOf(checkout) : snapshot),
  );
  const head = (await resolveCommit(checkout, 'HEAD')) ?? (await emptyTree(checkout));
  const pending = (await changesBetween(checkout, head, tree)).map(({ path }) => path);
  writeWorkState(checkout, { ...readWorkState(checkout), pending });
  if (pending.length) fs.writeFileSync(pendingMark(checkout), '');
}
