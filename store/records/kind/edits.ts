import { type Edit, isStored, writeCommits } from '../../git/commit.js';
import { readGitConfig } from '../../git/config.js';
import type { Snapshot } from '../../git/snapshot.js';
import { blobId, type Change, FILE_MODE, sameEntry } from '../../git/trees.js';
import type { Ledger } from '../../ledger/ledger.js';

export type Edits = Map<string, Edit>;

/** Removals come first, since a file may take a folder's place. */
export const editsOf = (changes: readonly Change[]): Edits =>
  new Map(
    changes
      .toSorted((a, b) => Number(!!a.after) - Number(!!b.after))
      .map(({ path, after }) => [path, after ?? null]),
  );

/** The edits that make each unit what it is in `source`. */
export async function copyUnits(source: Snapshot, units: Iterable<string>): Promise<Edits> {
  const copies = [...units].map(async (path) => ({ path, after: await source.entry(path) }));
  return editsOf(await Promise.all(copies));
}

/** The files that `edits` make of `base`, to be read and copied from. The commit is never kept. */
export async function draft(ledger: Ledger, base: Snapshot, edits: Edits) {
  if (await changesNothing(base, edits)) return base;
  const config = new Map([...(await readGitConfig(ledger.dir)), ['commit.gpgsign', 'false']]);
  return ledger.at(await writeCommits(ledger.dir, config, base, [{ edits, message: 'Draft\n' }]));
}

export async function changesNothing(files: Pick<Snapshot, 'entry'>, edits: Edits) {
  for (const [path, edit] of edits) {
    const now = await files.entry(path);
    const next =
      edit === null || isStored(edit) ? edit : { id: blobId(edit, now?.id ?? ''), mode: FILE_MODE };
    if (!sameEntry(now, next ?? undefined)) return false;
  }
  return true;
}
