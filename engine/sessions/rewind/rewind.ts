import fs from 'node:fs';
import { dirname } from 'node:path';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import type { Checkout } from '../../../store/git/checkout.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { withheldAs } from '../../../store/records/sessions/recording/machine.js';
import { changesBetween, emptyTree, resolveCommit, runGit } from '../code-repository.js';
import { importSessions } from '../import/import.js';
import { readRecording } from '../recordings/recording.js';
import { takeSnapshot } from '../snapshot/take.js';
import { extendTimeline } from '../timeline/extend.js';
import { markPending } from '../timeline/pending.js';
import { withTimeline } from '../timeline/queue.js';
import {
  dropRewindPoints,
  keepRewindPoint,
  localRewindPoints,
  type RewindPoint,
  rewindPointFile,
  rewindPointIdOf,
} from '../timeline/rewind-points.js';
import {
  commitSnapshot,
  moveTimeline,
  readSnapshot,
  readWorkState,
  tipOf,
  treeOf,
  writeWorkState,
} from '../timeline/timeline.js';
import { type Plan, planFiles, restoreFiles } from './files.js';
import { restoreCopy, saveCopy } from './safety-copy.js';
import { restoreTranscript, transcriptAt } from './transcript.js';

/** The state that the latest rewind in this work tree saved. */
export function lastSafetyPoint(checkout: Checkout) {
  const found = localRewindPoints(checkout).find(
    ({ kind, top }) => kind === 'safety' && (top === checkout.top || !fs.existsSync(top)),
  );
  if (found) return found;
  throw new DaybookError('nothing-to-undo', {
    message: `There has been no rewind in ${checkout.top}.`,
    fix: '`daybook checkpoint list` shows what you can rewind to.',
  });
}

/** Takes the files and the agent's transcript back to a rewind point. HEAD and what is staged stay as they are. */
export async function rewind(
  ledger: Ledger,
  checkout: Checkout,
  target: RewindPoint,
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
  return withTimeline(checkout, async () => {
    const present = await snapshotOfPresent(checkout, dryRun);
    const plan = changesFiles ? await planFiles(checkout, present, target) : undefined;
    const about = {
      checkpoint: target.id,
      ...(plan?.about ?? { restored: [], deleted: [], left_alone: [] }),
      transcript: transcript?.path ?? null,
      resume: transcript?.resumeCommand ?? null,
    };
    if (dryRun) return { ...about, safety: null };
    const safety = await keepSafetyPoint(checkout, present, target, plan, transcript?.path);
    if (plan) {
      await restoreFiles(checkout, plan, target.snapshot).catch((error) =>
        undoFailedRewind(checkout, safety.id, error),
      );
      await continueFrom(checkout, target);
    }
    if (transcript) restoreTranscript(transcript);
    return { ...about, safety: safety.id };
  });
}

/** Takes a snapshot of the files as they are now, and adds it to the timeline unless this is a dry run. */
async function snapshotOfPresent(checkout: Checkout, dryRun: boolean) {
  const taken = takeSnapshot(checkout);
  try {
    if (dryRun)
      return await commitSnapshot(checkout, await treeOf(checkout, taken.index), undefined, taken.remarks);
    const state = readWorkState(checkout);
    const snapshot = await extendTimeline(checkout, state, taken, { at: new Date().toISOString() });
    writeWorkState(checkout, state);
    markPending(checkout);
    return snapshot;
  } finally {
    fs.rmSync(taken.index, { force: true });
  }
}

async function keepSafetyPoint(
  checkout: Checkout,
  snapshot: string,
  { session, transcript }: RewindPoint,
  plan: Plan | undefined,
  transcriptFile: string | undefined,
) {
  const id = rewindPointIdOf(snapshot);
  try {
    const copy = rewindPointFile(checkout, id, 'transcript');
    fs.mkdirSync(dirname(copy), { recursive: true, mode: 0o700 });
    if (transcriptFile && fs.existsSync(transcriptFile)) fs.copyFileSync(transcriptFile, copy);
    if (plan) saveCopy(checkout.top, [...plan.items.values()], rewindPointFile(checkout, id, 'files'));
  } catch (error) {
    await dropRewindPoints(checkout, [id]);
    throw new DaybookError('cannot-rewind', {
      message: `The present state could not be saved: ${messageOf(error)}. Nothing was changed.`,
      fix: 'Put that right, and rewind again.',
    });
  }
  return keepRewindPoint(checkout, {
    kind: 'safety',
    snapshot,
    session,
    transcript,
    prompt: null,
    created_at: new Date().toISOString(),
    holds_files: plan !== undefined,
    has_copy: plan !== undefined,
  });
}

/** A rewind that fails halfway, as when a filter does, leaves the files as they were. */
async function undoFailedRewind(checkout: Checkout, safety: string, error: unknown): Promise<never> {
  const problem = `The files could not be rewound: ${messageOf(error).replace(/\.$/, '')}.`;
  try {
    restoreCopy(checkout.top, rewindPointFile(checkout, safety, 'files'));
  } catch {
    const fix = `Put that right. \`daybook rewind ${safety}\` then brings back the files as they were.`;
    throw new DaybookError('cannot-rewind', { message: problem, fix });
  }
  await dropRewindPoints(checkout, [safety]);
  const fix = 'Put that right, and rewind again.';
  throw new DaybookError('cannot-rewind', { message: `${problem} Nothing was changed.`, fix });
}

async function keepAbandonedTurns(ledger: Ledger, shortId: string, path: string) {
  if (withheldAs(shortId) || !fs.existsSync(path)) return;
  const { state, branch } = readRecording(shortId) ?? {};
  const { skipped } = await importSessions(ledger, {
    paths: [path],
    recording: { shortId, isOpen: state === 'recording', branch },
  });
  const problem = skipped.find((each) => each.path === path && !each.reason.includes('deleted'));
  if (problem)
    throw new DaybookError('cannot-rewind', {
      message: `Cannot file ${path}: ${problem.reason}. Nothing was changed.`,
      fix: 'Put that right, and rewind again.',
    });
}

/** Moves the timeline to the restored snapshot, so that each line keeps the author that it had then. */
async function continueFrom(checkout: Checkout, { kind, snapshot }: RewindPoint) {
  const tree = await runGit(checkout, ['rev-parse', `${snapshot}^{tree}`]);
  const parent = kind === 'commit' ? await tipOf(checkout) : snapshot;
  const { left_out } = await readSnapshot(checkout, parent ?? snapshot);
  await moveTimeline(checkout, await commitSnapshot(checkout, tree, parent, { unknown: true, left_out }));
  const head = (await resolveCommit(checkout, 'HEAD')) ?? (await emptyTree(checkout));
  const pending = (await changesBetween(checkout, head, tree)).map(({ path }) => path);
  writeWorkState(checkout, { ...readWorkState(checkout), pending });
  markPending(checkout);
}
