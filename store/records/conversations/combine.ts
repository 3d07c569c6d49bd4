import { trivialMerge } from '../../git/merge-text.js';
import { sameEntry } from '../../git/trees.js';
import type { Redactor } from '../../redact/types.js';
import type { Combination } from '../kind/combination.js';
import { conversationAt, redactStoredConversation } from './conversation.js';

/** The one that was used last goes on. Both sides' sessions are kept whichever that is. */
export async function combineConversation(combination: Combination, folder: string, redactor: Redactor) {
  const { ours, theirs } = combination.divergence;
  const sides = await combination.sidesOf(folder);
  let chosen = trivialMerge(sides);
  if (chosen === undefined) {
    const here = (await conversationAt(ours, folder))?.last_active ?? '';
    const there = (await conversationAt(theirs, folder))?.last_active ?? '';
    chosen = (here > there ? sides.ours : sides.theirs) ?? null;
    combination.settle(folder, chosen);
  } else combination.edits.set(folder, chosen);
  if (!combination.hasNewRules || (chosen && sameEntry(chosen, sides.theirs))) return;

  const hidden = chosen ? await redactStoredConversation(ours, folder, redactor) : [];
  for (const [path, content] of hidden) combination.edits.set(path, content);
  if ([...hidden].length === 0 && !combination.isRevised(folder)) return;
  combination.settled.set(folder, [folder]);
  combination.hidesText = true;
}
