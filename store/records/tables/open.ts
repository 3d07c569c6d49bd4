import { setTimeout as sleep } from 'node:timers/promises';
import { DaybookError } from '../../base/errors.js';
import { didYouMean } from '../../base/text/suggest.js';
import type { Snapshot } from '../../git/snapshot.js';
import { isFolder } from '../../git/trees.js';
import { wasInterrupted } from '../../ledger/advance.js';
import type { Ledger } from '../../ledger/ledger.js';
import { committedFiles, differingFiles, readOutline, type TableFiles } from './files.js';
import { isSlug, SCHEMA_FILE, tablePath, TABLES_FOLDER } from './layout.js';
import { loadTable } from './load.js';
import { indexedTable } from './row-index.js';
import { savedEntries, savedFiles } from './saved-files.js';
import type { Schema } from './schema.js';
import type { Table } from './table.js';

const LOOKS = 20;

export interface Version {
  files: TableFiles;
  /** The paths that a person has saved but not committed. */
  uncommitted: string[];
  isHead: boolean;
}

/** The folders under tables/, at a commit or else as they are now. Some may hold no table. */
export async function tableFolders(ledger: Ledger, at?: Snapshot): Promise<string[]> {
  const committed = [...(await (at ?? (await ledger.head())).list(TABLES_FOLDER))].filter(([, entry]) =>
    isFolder(entry),
  );
  const saved = at ? [] : savedEntries(ledger, TABLES_FOLDER).filter((entry) => entry.isDirectory());
  return [...new Set([...committed.map(([name]) => name), ...saved.map(({ name }) => name)])].sort();
}

/** The table's files at a commit, or else as a person last saved them. Empty when there is no such table. */
export async function versionOf(ledger: Ledger, slug: string, at?: Snapshot): Promise<Version> {
  if (!isSlug(slug)) return { files: new Map(), uncommitted: [], isHead: false };
  for (let look = 1; ; look++) {
    const head = await ledger.head();
    const committed = await committedFiles(head, slug);
    if (at) {
      const files = await committedFiles(at, slug);
      return { files, uncommitted: [], isHead: differingFiles(files, committed).length === 0 };
    }
    const saved = compareSaved(ledger, slug, head, committed);
    // In the middle of a write, the work tree differs from HEAD through nobody's edit.
    if (saved.isHead || (!wasInterrupted(ledger) && (await ledger.head()).commit === head.commit))
      return saved;
    if (look === LOOKS) return { files: committed, uncommitted: [], isHead: true };
    await sleep(25);
  }
}

function compareSaved(ledger: Ledger, slug: string, head: Snapshot, committed: TableFiles): Version {
  const saved = savedFiles(ledger, slug, head.commit ?? '');
  // A bare ledger and a sparse checkout have none of the files.
  const isCommitted = (name: string) =>
    committed.has(name) && committed.get(name)?.id === saved.get(name)?.idOnceCommitted;
  const edited = saved.size ? differingFiles(saved, committed).filter((name) => !isCommitted(name)) : [];
  const files = new Map(
    [...(saved.size ? saved : committed)].map(([name, file]) => [
      name,
      edited.includes(name) ? file : (committed.get(name) ?? file),
    ]),
  );
  return { files, uncommitted: edited.map((name) => tablePath(slug, name)), isHead: edited.length === 0 };
}

export async function openVersion(
  ledger: Ledger,
  slug: string,
  { files, isHead }: Version,
  at?: Snapshot,
): Promise<Table> {
  if (files.size === 0) throw await unknownTable(ledger, slug, at);
  const outline = await readOutline(slug, files);
  return (isHead ? await indexedTable(ledger, outline) : undefined) ?? loadTable(outline);
}

/** Opens a table for reading, with the edits that are saved but not committed unless a commit is named. */
export const openTable = async (ledger: Ledger, slug: string, at?: Snapshot) =>
  openVersion(ledger, slug, await versionOf(ledger, slug, at), at);

/** The files that a transaction may build on. It stops at uncommitted edits, which it could contradict. */
export async function filesToWrite(ledger: Ledger, slug: string, base: Snapshot): Promise<TableFiles> {
  if (!isSlug(slug)) return new Map();
  const committed = await committedFiles(base, slug);
  const { files, uncommitted } = compareSaved(ledger, slug, base, committed);
  if (uncommitted.length === 0) return committed;
  const saved = await loadTable(await readOutline(slug, files));
  if (committed.has(SCHEMA_FILE) && uncommitted.join() === tablePath(slug, SCHEMA_FILE)) {
    const before = await readOutline(slug, committed).catch(() => undefined);
    if (before && rulesOf(before.schema) === rulesOf(saved.schema)) return committed;
  }
  throw new DaybookError('edit-in-the-way', {
    message: `Table "${slug}" has edits that are not committed: ${uncommitted.slice(0, 5).join(', ')}.`,
    fix: `Commit them (git -C "${ledger.dir}" add tables/${slug}, then git commit) or undo them, and try again. Nothing was written.`,
    data: { paths: uncommitted },
  });
}

const rulesOf = ({ mode, access, primaryKey, columns }: Schema) =>
  JSON.stringify([mode, access, primaryKey, columns], (key, value: unknown) =>
    ['declared', 'description'].includes(key) ? undefined : value,
  );

export const openToWrite = async (ledger: Ledger, slug: string, base: Snapshot) =>
  openVersion(ledger, slug, { files: await filesToWrite(ledger, slug, base), uncommitted: [], isHead: true });

export async function unknownTable(ledger: Ledger, slug: string, at?: Snapshot) {
  const others = (await tableFolders(ledger, at)).filter((name) => name !== slug);
  return new DaybookError('unknown-table', {
    message: `There is no table "${slug}"${at ? ` at commit ${at.commit?.slice(0, 12)}` : ''}.`,
    fix: `${didYouMean(slug, others)}See them all with \`daybook table list\`, or make one with \`daybook table create\`.`,
  });
}
