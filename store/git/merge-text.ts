import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ObjectReader } from './objects.js';
import type { Repository } from './repository.js';
import { DURABLY, git, tryGit } from './run.js';
import { readExisting, sameEntry, type TreeEntry } from './trees.js';

export type Sides<T> = Record<'base' | 'ours' | 'theirs', T>;

const isPlainFile = (entry: TreeEntry | undefined): entry is TreeEntry => !!entry?.mode.startsWith('100');

/** The outcome where at most one side has a change of its own: null for a removal, else undefined. */
export function trivialMerge({ base, ours, theirs }: Sides<TreeEntry | undefined>) {
  if (sameEntry(base, theirs) || sameEntry(ours, theirs)) return ours ?? null;
  return sameEntry(base, ours) ? (theirs ?? null) : undefined;
}

/** Git's three-way merge of one file: null if it is removed, undefined for a conflict. */
export async function mergeFile(
  { repository, objects }: { repository: Repository; objects: ObjectReader },
  sides: Sides<TreeEntry | undefined>,
): Promise<TreeEntry | null | undefined> {
  const { base, ours, theirs } = sides;
  const trivial = trivialMerge(sides);
  if (trivial !== undefined) return trivial;
  if (!isPlainFile(base) || !isPlainFile(ours) || !isPlainFile(theirs)) return undefined;

  const scratchDir = fs.mkdtempSync(join(tmpdir(), 'daybook-merge-'));
  try {
    for (const [name, { id }] of Object.entries({ base, ours, theirs })) {
      fs.writeFileSync(join(scratchDir, name), await readExisting(objects, id));
    }
    const { status, stdout } = await tryGit(scratchDir, ['merge-file', '-p', 'ours', 'base', 'theirs']);
    if (status !== 0) return undefined;
    const id = await git(repository.root, [...DURABLY, 'hash-object', '-w', '--stdin'], { input: stdout });
    return { id, mode: ours.mode === base.mode ? theirs.mode : ours.mode };
  } finally {
    fs.rmSync(scratchDir, { recursive: true, force: true });
  }
}
