import type { Snapshot } from '../../../git/snapshot.js';
import { sameEntry } from '../../../git/trees.js';
import type { TableEdits } from '../draft.js';
import { isTableFile } from '../files.js';
import { tableFolder, tablePath } from '../layout.js';
import { InvalidTableError } from '../problems.js';
import { joinReceipts, receiptLines, RECEIPTS_FOLDER } from '../receipts.js';
import type { Three } from './sides.js';

/** Receipts are joined. Any other file in the table's folder, such as a README, may change on one side. */
export async function mergeOtherFiles(
  slug: string,
  { base, ours, theirs }: Three<Snapshot>,
): Promise<TableEdits> {
  const edits: TableEdits = new Map();
  for (const { path, before, after } of await ours.changesSince(base, tableFolder(slug))) {
    const file = path.slice(tablePath(slug, '').length);
    const present = await theirs.entry(path);
    if (isTableFile(file) || sameEntry(present, after)) continue;
    if (sameEntry(present, before)) edits.set(tablePath(slug, file), (await ours.read(path)) ?? null);
    else if (file.startsWith(`${RECEIPTS_FOLDER}/`)) {
      const lines = await Promise.all([receiptLines(theirs, path), receiptLines(ours, path)]);
      edits.set(tablePath(slug, file), joinReceipts([...new Set(lines.flat())]));
    } else {
      const fix = "Make this copy equal to the remote's, commit and sync; then make your change again.";
      throw new InvalidTableError([
        { level: 'problem', path, message: 'was changed both here and on the remote', fix },
      ]);
    }
  }
  return edits;
}
