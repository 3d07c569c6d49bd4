import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { statIfThere } from '../../base/files.js';
import { readGitConfig } from '../../git/config.js';
import { commitsSince } from '../../git/history.js';
import { mergeFile } from '../../git/merge-text.js';
import { git } from '../../git/run.js';
import type { Snapshot } from '../../git/snapshot.js';
import { uncommittedFiles } from '../../git/status.js';
import { FILE_MODE, readExisting, sameEntry } from '../../git/trees.js';
import { advance, asOnlyWriter } from '../../ledger/advance.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { Edits } from '../../records/kind/edits.js';
import { Chain } from '../../sync/chain.js';
import { patchOf } from '../../sync/divergence.js';
import { keepEverything, leaveOperation, pathsOfOperation } from './operation.js';

/**
 * Takes a ledger out of an unfinished git operation or a detached HEAD, back to its branch. All that
 * was there is first kept under a ref. Commits and edits made by hand meanwhile come along where they fit.
 */
export function returnToBranch(ledger: Ledger): Promise<string> {
  return asOnlyWriter(ledger, async () => {
    const left = await ledger.head();
    const gitsOwn = await pathsOfOperation(ledger);
    const uncommitted = await uncommittedFiles(ledger.repository);
    const { ref, staged, saved } = await keepEverything(ledger);
    const branch = await leaveOperation(ledger);

    const stranded = await bringCommits(ledger, left);
    for (const { path, state } of uncommitted) {
      // What git staged is its own doing, and a half-settled conflict would bring its markers along.
      const isConflict = /U|AA|DD/.test(state);
      const base = gitsOwn.has(path) ? staged : left;
      if (isConflict || !(await bringEdit(ledger, path, base, saved))) stranded.push(path);
    }
    const rest = stranded.length ? ` Only there: your work on ${stranded.join(', ')}.` : '';
    return `It is back on ${branch}. All that was there is kept as ${ref}; \`git show ${ref}:FILE\` prints a file of it.${rest}`;
  });
}

/** Returns the commits that did not fit. */
async function bringCommits(ledger: Ledger, left: Snapshot) {
  const head = await ledger.head();
  if (!left.commit || !head.commit) return [];
  // A rebase makes copies of commits that the branch still has, on top of some other branch.
  const originals = new Set(
    (await commitsSince(ledger.dir, head.commit, [left.commit])).map(
      ({ author, message }) => author + message,
    ),
  );
  const loose = await commitsSince(ledger.dir, left.commit, await branchTips(ledger));
  const chain = new Chain(ledger, await readGitConfig(ledger.dir), head);
  const stranded: string[] = [];
  for (const commit of loose.filter(({ author, message }) => !originals.has(author + message))) {
    const patch = await patchOf(ledger, commit);
    const edits: Edits = new Map();
    for (const { path, before, after } of patch.changes) {
      const merged = await mergeFile(ledger, {
        base: before,
        ours: after,
        theirs: await chain.entry(path),
      });
      if (merged !== undefined) edits.set(path, merged);
    }
    if (edits.size === patch.changes.length) await chain.repeat(patch, edits);
    else stranded.push(`commit ${commit.id.slice(0, 12)}`);
  }
  const { commit } = await chain.tip();
  if (commit && commit !== head.commit) await advance(ledger, head, commit);
  return stranded;
}

const branchTips = async ({ dir }: Ledger) =>
  (await git(dir, ['for-each-ref', '--format=%(objectname)', 'refs/heads', 'refs/remotes'])).split('\n');

/** Makes a person's uncommitted edit again, on the file as it now is. False if it does not fit. */
async function bringEdit(ledger: Ledger, path: string, base: Snapshot, saved: Snapshot) {
  const file = join(ledger.dir, path);
  const before = await base.entry(path);
  const ours = await saved.entry(path);
  const found = statIfThere(file);
  // Links and nested repositories were untracked, which git leaves alone, or are in the ref.
  if (found && !found.isFile()) return true;
  const mode = (await (await ledger.head()).entry(path))?.mode ?? ours?.mode ?? FILE_MODE;
  const theirs = found && { id: await git(ledger.dir, ['hash-object', '-w', '--', path]), mode };
  const merged = await mergeFile(ledger, { base: before, ours, theirs });
  if (merged === undefined || (merged && !merged.mode.startsWith('100'))) return false;
  if (sameEntry(merged ?? undefined, theirs)) return true;
  fs.rmSync(file, { force: true });
  if (merged) {
    fs.mkdirSync(dirname(file), { recursive: true });
    fs.writeFileSync(file, await readExisting(ledger.objects, merged.id), {
      mode: parseInt(merged.mode, 8) & 0o777,
    });
  }
  return true;
}
