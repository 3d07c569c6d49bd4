// What each clone does about a purge: it rewrites its own commits, and deletes the old ones.
import fs from 'node:fs';
import { join } from 'node:path';
import { codeOf, DaybookError } from '../../base/errors.js';
import { readIfThere, writeAtomically } from '../../base/files.js';
import { tryParseJson } from '../../base/json.js';
import { reaches } from '../../git/history.js';
import { Snapshot } from '../../git/snapshot.js';
import { readExisting } from '../../git/trees.js';
import { deleteUnreachableCommits } from '../../git/unreachable.js';
import { advance, asOnlyWriter } from '../../ledger/advance.js';
import type { Ledger } from '../../ledger/ledger.js';
import { dropLocalCopies } from '../../ledger/local-copies.js';
import { readPurges } from '../../ledger/purges.js';
import type { Hider } from './hide.js';
import { moveOtherRefs, otherRefs } from './local-refs.js';
import { Rewriter } from './rewrite.js';

interface Progress {
  /** The salts of the purges that this clone has carried out. */
  applied: string[];
  /** A commit of ours that holds none of their texts. */
  checked?: string;
}

// A pipeline clones afresh and restores its cached indexes. Kept among them, this stops it dropping them each time.
const progressFile = (ledger: Ledger) => ledger.localPath('index', 'purges.json');

const readProgress = (ledger: Ledger): Progress => ({
  applied: [],
  ...(tryParseJson(readIfThere(progressFile(ledger))?.toString() ?? '') as Partial<Progress> | undefined),
});

export interface CloneOptions {
  /** The remote's tip, which holds no purged text. */
  theirs?: Snapshot;
  /** Commits to rewrite that no ref may hold. */
  others?: () => Promise<string[]>;
  /** Called before the branch moves, to bring up to date whatever names the old commits. */
  onRewritten?: (rewriter: Rewriter) => Promise<void>;
}

/**
 * Takes purged texts out of this clone. A purge that is new here covers every ref and stash. After that, only
 * new commits of the branch are read, since a person or a table may bring a text back. Undefined if there
 * was nothing to do. Call it as the only syncer; it may be interrupted and called again.
 */
export async function purgeClone(ledger: Ledger, options: CloneOptions = {}) {
  const { theirs, others, onRewritten } = options;
  const purges = await readPurges(await ledger.head(), theirs);
  if (purges.length === 0) return undefined;
  return asOnlyWriter(ledger, async () => {
    const progress = readProgress(ledger);
    const isNew = purges.some(({ salt }) => !progress.applied.includes(salt));
    const head = await ledger.head();
    if (!head.commit) return undefined;
    // Others have a bare ledger's commits, so only a purge may rewrite them.
    const isSettled = ledger.repository.bare || head.commit === progress.checked;
    if (!isNew && (isSettled || (await reaches(ledger.dir, theirs?.commit, head.commit)))) return undefined;

    const checked =
      isNew || !progress.checked ? undefined : await Snapshot.at(ledger.objects, progress.checked);
    const rewriter = new Rewriter(
      ledger,
      purges,
      [theirs, checked].filter((snapshot) => snapshot !== undefined),
    );
    const held = await otherRefs(ledger);
    const tips = isNew ? [...held.refs, ...held.stashes].map(({ id }) => id) : [];
    await rewriter.rewrite([head.commit, ...tips, ...((await others?.()) ?? [])]);
    const hasWork = isNew || rewriter.rewritten.size > 0;
    if (hasWork) {
      // Until the old commits are gone, the purges count as new.
      writeAtomically(progressFile(ledger), JSON.stringify({ applied: [] } satisfies Progress));
      await onRewritten?.(rewriter);
      await moveOtherRefs(ledger, held, rewriter);
      await moveBranch(ledger, head, rewriter.newId(head.commit));
      await deleteOldObjects(ledger, rewriter.hider);
      await dropLocalCopies(ledger);
      await fs.promises.rm(ledger.localPath('tools'), { recursive: true, force: true });
    }
    const done: Progress = { applied: purges.map(({ salt }) => salt), checked: rewriter.newId(head.commit) };
    writeAtomically(progressFile(ledger), JSON.stringify(done));
    return hasWork ? { isNew, rewriter } : undefined;
  });
}

async function moveBranch(ledger: Ledger, head: Snapshot, commit: string) {
  const hasMoved =
    commit === head.commit ||
    (await advance(ledger, head, commit).catch((error: unknown) => {
      if (codeOf(error) !== 'edit-in-the-way' || !(error instanceof DaybookError)) throw error;
      const message = `A purge has to change files that you are editing. ${error.message}`;
      throw new DaybookError(error.code, { ...error.toJSON(), message, data: error.data });
    }));
  if (hasMoved) return;
  throw new DaybookError('busy', {
    message: `Something else moved the branch of ${ledger.dir} during a purge.`,
    fix: 'Try again once it has finished.',
    retryable: true,
  });
}

async function deleteOldObjects({ repository, objects }: Ledger, hider: Hider) {
  await deleteUnreachableCommits(repository, async (blob) => {
    const bytes = await readExisting(objects, blob);
    return hider.file(bytes) !== bytes;
  });
  fs.rmSync(join(repository.gitDir, 'COMMIT_EDITMSG'), { force: true });
}
