import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { DaybookError, messageOf } from '../base/errors.js';
import { readIfThere, writeAtomically } from '../base/files.js';
import { tryLock, withLock } from '../base/lock.js';
import { clearAbandonedLock } from '../git/abandoned-locks.js';
import { tidyWhenDue } from '../git/housekeeping.js';
import { daybookHoldsIndex, holdIndex, releaseIndex } from '../git/index-lock.js';
import { checkedOutRef, refLockFiles, unfinishedOperation, usesReftable } from '../git/refs.js';
import { DURABLY, gitFailed, tryGit } from '../git/run.js';
import { Snapshot } from '../git/snapshot.js';
import { type Change, sameEntry } from '../git/trees.js';
import { checkOut, isHalfWritten, pathsInTheWay } from '../git/work-tree.js';
import type { Ledger } from './ledger.js';

/** A move of the branch that has begun. While its file exists, the next writer completes it. */
interface Move {
  ref: string;
  from: string | undefined;
  to: string;
}

const lockFile = (ledger: Ledger) => ledger.localPath('write.lock');
const moveFile = (ledger: Ledger) => ledger.localPath('move.json');
const scratchDir = (ledger: Ledger) => ledger.localPath('scratch');

/** Runs `work` as the ledger's only writer, once any interrupted write has been finished. */
export function asOnlyWriter<T>(ledger: Ledger, work: () => Promise<T>): Promise<T> {
  return withLock(lockFile(ledger), async () => {
    await recover(ledger);
    return work();
  });
}

/** Lets a reader finish a dead writer's work. It never waits for a live one. */
export async function recoverIfIdle(ledger: Ledger) {
  if (!wasInterrupted(ledger)) return;
  let release;
  try {
    release = tryLock(lockFile(ledger));
    if (release) await recover(ledger);
  } catch {
    // Reads come from commits and are right regardless. The next write reports what is wrong.
  } finally {
    release?.();
  }
}

/**
 * Moves the branch, index and work tree from one commit to another, all or nothing. Call it inside
 * `asOnlyWriter`. Returns false, having changed nothing, if somebody's git moved the branch first.
 */
export async function advance(ledger: Ledger, from: Snapshot, to: string): Promise<boolean> {
  const { repository } = ledger;
  const move = { ref: writableRef(ledger), from: from.commit, to };
  const changes = repository.bare ? [] : await (await ledger.at(to)).changesSince(from);
  await takeIndex(ledger);
  try {
    if ((await ledger.head()).commit !== from.commit) return false;
    const blocked = changes.length ? await pathsInTheWay(repository, changes) : [];
    if (blocked.length) throw editsInTheWay(ledger, blocked);
    writeAtomically(moveFile(ledger), JSON.stringify(move));
    const { status, stderr } = await moveRef(ledger, move);
    if (status !== 0) {
      fs.rmSync(moveFile(ledger));
      if ((await ledger.head()).commit !== from.commit) return false;
      throw gitFailed(['update-ref'], stderr);
    }
    await completeMove(ledger, changes);
  } finally {
    if (!fs.existsSync(moveFile(ledger))) releaseIndex(repository);
  }
  tidyWhenDue(repository);
  return true;
}

/** The branch that a write would move. It throws while a person is in the middle of something. */
export function writableRef({ repository, dir }: Ledger): string {
  const operation = unfinishedOperation(repository);
  const ref = checkedOutRef(repository);
  if (ref && !operation) return ref;
  throw new DaybookError('ledger-mid-operation', {
    message: `The ledger at ${dir} is ${operation ? `in the middle of a git ${operation}` : 'not on a branch'}.`,
    fix: operation
      ? 'Finish it with git, or run `daybook doctor --fix` to return to where it began.'
      : 'Run `git switch main` there, then try again.',
  });
}

export function editsInTheWay({ dir }: Ledger, paths: string[]) {
  const more = paths.length > 5 ? ` and ${paths.length - 5} more` : '';
  return new DaybookError('edit-in-the-way', {
    message: `Uncommitted changes in ${dir} stand in the way: ${paths.slice(0, 5).join(', ')}${more}.`,
    fix: 'Commit them or move them away, then try again. Nothing was written.',
    data: { paths },
  });
}

async function takeIndex(ledger: Ledger) {
  fs.mkdirSync(scratchDir(ledger), { recursive: true });
  if (!ledger.repository.bare) await holdIndex(ledger.repository, scratchDir(ledger));
}

const moveRef = ({ dir }: Ledger, { from, to }: Move) =>
  tryGit(dir, [
    ...DURABLY,
    ...['-c', 'core.filesRefLockTimeout=2000', '-c', 'reftable.lockTimeout=2000'],
    ...['update-ref', '-m', 'daybook', 'HEAD', to, from ?? ''],
  ]);

async function completeMove(ledger: Ledger, changes: Change[], spared?: ReadonlySet<string>) {
  try {
    if (changes.length) await checkOut(ledger.repository, scratchDir(ledger), changes, spared);
  } catch (cause) {
    throw new DaybookError('work-tree-behind', {
      message: `A write was committed, but its files could not be put in ${ledger.dir}: ${messageOf(cause)}`,
      fix: 'Put that right and run `daybook doctor --fix`, which finishes the job. The committed write is safe.',
      cause,
    });
  }
  fs.rmSync(moveFile(ledger));
}

export const wasInterrupted = (ledger: Ledger) =>
  fs.existsSync(moveFile(ledger)) || daybookHoldsIndex(ledger.repository);

// An interrupted move is always finished, never undone: a git that outlived its parent may still be
// making the same move, and the two then agree.
async function recover(ledger: Ledger) {
  if (!wasInterrupted(ledger)) return;
  const recorded = readIfThere(moveFile(ledger));
  if (recorded) {
    const move = JSON.parse(recorded.toString()) as Move;
    await takeIndex(ledger);
    await clearRefLocks(ledger, move);
    if (checkedOutRef(ledger.repository) === move.ref) await moveRef(ledger, move);
    const changes = await changesStillWanted(ledger, move);
    await completeMove(ledger, changes, await editedSince(ledger, changes));
  }
  releaseIndex(ledger.repository);
  fs.rmSync(scratchDir(ledger), { recursive: true, force: true, maxRetries: 5 });
}

async function clearRefLocks({ repository }: Ledger, { ref, to }: Move) {
  const locks = refLockFiles(repository.gitDir, [ref, 'HEAD']);
  // Time for a git that outlived its parent to finish.
  await sleep(locks.some((lock) => fs.existsSync(lock)) ? 1000 : 100);
  for (const lock of locks) {
    const content = readIfThere(lock)?.toString().trim();
    if (usesReftable(repository.gitDir)) await clearAbandonedLock(lock);
    else if (content !== undefined && to.startsWith(content)) fs.rmSync(lock, { force: true });
  }
}

async function changesStillWanted(ledger: Ledger, move: Move) {
  const to = await Snapshot.at(ledger.objects, move.to);
  if (ledger.repository.bare || !to) return [];
  const head = await ledger.head();
  const changes = await to.changesSince(
    move.from ? await ledger.at(move.from) : Snapshot.empty(ledger.objects),
  );
  const now = await Promise.all(changes.map(({ path }) => head.entry(path)));
  return changes.filter(({ after }, at) => sameEntry(after, now[at]));
}

async function editedSince({ repository, objects }: Ledger, changes: Change[]) {
  const blocked = new Set(changes.length ? await pathsInTheWay(repository, changes) : []);
  const edited = new Set<string>();
  for (const change of changes) {
    const isBlocked = change.path
      .split('/')
      .some((_, at, parts) => blocked.has(parts.slice(0, at + 1).join('/')));
    if (isBlocked && !(await isHalfWritten(repository, objects, change))) edited.add(change.path);
  }
  return edited;
}
