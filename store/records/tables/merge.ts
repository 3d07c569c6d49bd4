import { DaybookError } from '../../base/errors.js';
import type { Snapshot } from '../../git/snapshot.js';
import { readExisting } from '../../git/trees.js';
import type { Finding } from '../../ledger/findings.js';
import { TableDraft, type TableEdits } from './draft.js';
import { committedFiles, differingFiles, readOutline, type TableFiles } from './files.js';
import { tableFolder } from './layout.js';
import { type LoadedTable, loadTable, type RowFileCache } from './load.js';
import { mergeSchemas } from './merge/columns.js';
import { mergeOtherFiles } from './merge/other-files.js';
import { mergeRows } from './merge/rows.js';
import { Sides, type TableNote, type Three } from './merge/sides.js';
import { InvalidTableError } from './problems.js';

export type { TableNote };

export type TableMerge =
  /** `edits` apply to `theirs`. */
  | { edits: TableEdits; notes: TableNote[]; conflict?: undefined }
  /** Nothing can be applied until a person has corrected this. */
  | { conflict: Omit<Finding, 'level'> };

// A replay merges one table again and again, and most of its pages never change.
const recentFiles = new WeakMap<object, RowFileCache>();

/**
 * Applies to `theirs`, whose ids never change, what happened to a table between `base` and `ours`.
 * Rows and columns go by uid, so later commits of `ours` can be merged in turn onto the result.
 */
export async function mergeTable(slug: string, snapshots: Three<Snapshot>): Promise<TableMerge> {
  const [base, ours, theirs] = await Promise.all([
    committedFiles(snapshots.base, slug),
    committedFiles(snapshots.ours, slug),
    committedFiles(snapshots.theirs, slug),
  ]);
  const differs = (side: TableFiles, other = base) => differingFiles(side, other).length > 0;
  try {
    if (!differs(theirs) || theirs.size === 0) {
      if (differs(ours) || !differs(theirs))
        return await takeOurs(slug, snapshots, base.size > 0 && theirs.size === 0 && ours.size > 0);
      return { edits: new Map(), notes: [] };
    }
    if (ours.size === 0 && base.size > 0) {
      const message = `Table "${slug}" was dropped here but edited elsewhere, so it is kept.`;
      return { edits: new Map(), notes: [{ kind: 'table-kept', table: slug, message }] };
    }
    const others = await mergeOtherFiles(slug, snapshots);
    if (!differs(ours) || !differs(ours, theirs)) return { edits: others, notes: [] };
    const { edits, notes } = await mergeContents(slug, snapshots, { base, ours, theirs });
    return { edits: new Map([...edits, ...others]), notes };
  } catch (error) {
    if (error instanceof InvalidTableError && error.problems[0]) return { conflict: error.problems[0] };
    if (!(error instanceof DaybookError) || !error.code.endsWith('-too-large')) throw error;
    return { conflict: { path: tableFolder(slug), message: error.message, fix: error.fix } };
  }
}

async function takeOurs(slug: string, snapshots: Three<Snapshot>, isRestored: boolean): Promise<TableMerge> {
  const edits: TableEdits = new Map();
  for (const { path, after } of await snapshots.ours.changesSince(snapshots.theirs, tableFolder(slug))) {
    edits.set(
      path as `tables/${string}`,
      after ? await readExisting(snapshots.ours.objects, after.id) : null,
    );
  }
  const message = `Table "${slug}" was dropped elsewhere but edited here, so it is back.`;
  return { edits, notes: isRestored ? [{ kind: 'table-kept', table: slug, message }] : [] };
}

async function mergeContents(slug: string, snapshots: Three<Snapshot>, files: Three<TableFiles>) {
  const cache: RowFileCache = { earlier: recentFiles.get(snapshots.ours.objects)?.used, used: new Map() };
  const load = async (version: TableFiles) => loadTable(await readOutline(slug, version), cache);
  const ours = await load(files.ours);
  const theirs = await load(files.theirs).catch(rethrowAsRemote);
  // If the base is damaged and both sides repaired it, each side's rows are all taken as new.
  const base = await load(files.base).catch((error): LoadedTable | undefined => {
    if (error instanceof InvalidTableError) return undefined;
    throw error;
  });
  recentFiles.set(snapshots.ours.objects, { used: cache.used });

  const sides = new Sides(snapshots, { base, ours, theirs });
  const draft = new TableDraft(theirs);
  await mergeRows(sides, await mergeSchemas(sides, draft), draft);
  return { edits: await draft.edits(), notes: sides.notes };
}

function rethrowAsRemote(error: unknown): never {
  if (!(error instanceof InvalidTableError)) throw error;
  const fix =
    'Have that corrected and pushed from a clone without unpushed changes to the table, then sync again.';
  throw new InvalidTableError(
    error.problems.map((problem) => ({ ...problem, message: `on the remote, ${problem.message}`, fix })),
  );
}
