import { sameEntry } from '../../git/trees.js';
import type { Combination } from '../kind/combination.js';
import { draft, type Edits } from '../kind/edits.js';
import { META_FILE } from './meta.js';

/**
 * Our files, in which these session folders keep only what the remote never had. Whoever rewrote its history may
 * have edited or removed the earlier records, and a union with ours would put them back.
 */
export async function withoutWithdrawn({ ledger, divergence }: Combination, folders: readonly string[]) {
  const { ours, dropped } = divergence;
  if (!dropped) return ours;
  const pushed = await ledger.at(dropped);
  const edits: Edits = new Map();
  for (const folder of folders) {
    const pushedLines = new Set<string>();
    for (const { path } of await pushed.files(folder))
      for (const line of (await pushed.text(path))?.split('\n') ?? []) pushedLines.add(line);
    for (const file of await ours.files(folder)) {
      const { path } = file;
      if (path.endsWith('.jsonl')) {
        const lines = ((await ours.text(path)) ?? '').split('\n').filter((line) => !pushedLines.has(line));
        edits.set(path, `${lines.join('\n')}\n`);
      } else if (path !== `${folder}/${META_FILE}` && sameEntry(file, await pushed.entry(path)))
        edits.set(path, null);
    }
  }
  return draft(ledger, ours, edits);
}
