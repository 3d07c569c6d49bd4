import { checkpointText, parseCheckpoint, withCommits } from '../checkpoints/checkpoint.js';
import { trivialMerge } from '../git/merge-text.js';
import { sameEntry } from '../git/trees.js';
import type { Redactor } from '../redact/types.js';
import type { Combination } from './combination.js';

/** Where two clones changed a checkpoint, it has the lines of the later and the commits of both. */
export async function combineCheckpoint(combination: Combination, path: string, redactor: Redactor) {
  const sides = await combination.sidesOf(path);
  const merged = trivialMerge(sides);
  if (merged === null || (merged && (!combination.hasNewRules || sameEntry(merged, sides.theirs))))
    return void combination.edits.set(path, merged);
  const texts = [
    await combination.divergence.theirs.text(path),
    await combination.divergence.ours.text(path),
  ];
  const copies = texts.slice(merged ? 1 : 0).flatMap((text) => parseCheckpoint(text) ?? []);
  const [earlier, later = earlier] = copies.sort((a, b) => a.updated_at.localeCompare(b.updated_at));
  if (!earlier || !later) return combination.settle(path, sides.theirs);
  const text = checkpointText({ ...later, commits: withCommits(earlier, later.commits).commits }, redactor);
  combination.settle(path, Buffer.from(text));
  combination.hidesText ||= combination.hasNewRules && text !== texts[1];
}
