import { trivialMerge } from '../../git/merge-text.js';
import { sameEntry } from '../../git/trees.js';
import type { Redactor } from '../../redact/types.js';
import type { Combination } from '../kind/combination.js';
import { checkpointText, parseCheckpoint, withCommits, withoutDeletedText } from './checkpoint.js';

/** Where two clones changed a checkpoint, it has the lines of the later and the commits of both. */
export async function combineCheckpoint(combination: Combination, path: string, redactor: Redactor) {
  const { ours, theirs } = combination.divergence;
  const sides = await combination.sidesOf(path);
  const merged = trivialMerge(sides);
  if (merged === null || (merged && sameEntry(merged, sides.theirs)))
    return void combination.edits.set(path, merged);

  const ourText = await ours.text(path);
  const texts = merged ? [ourText] : [await theirs.text(path), ourText];
  const copies = texts.flatMap((text) => parseCheckpoint(text) ?? []);
  const [earlier, later = earlier] = copies.sort((a, b) => a.updated_at.localeCompare(b.updated_at));
  if (!earlier || !later) {
    if (merged && !combination.hasNewRules) combination.edits.set(path, merged);
    else combination.settle(path, sides.theirs);
    return;
  }
  const combined = { ...later, commits: withCommits(earlier, later.commits).commits };
  const kept = await withoutDeletedText(combined, ours, theirs);
  const hidesText = combination.hasNewRules || kept.subject !== combined.subject;
  if (merged && !hidesText) return void combination.edits.set(path, merged);
  const text = checkpointText(kept, redactor);
  combination.settle(path, Buffer.from(text));
  combination.hidesText ||= hidesText && text !== ourText;
}
