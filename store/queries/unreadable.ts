import * as z from 'zod';
import type { Database } from '../base/database.js';
import { DaybookError } from '../base/errors.js';
import type { Snapshot } from '../git/snapshot.js';
import { isFolder } from '../git/trees.js';
import { withIndex } from '../ledger/indexes.js';
import { readRunState } from '../records/runs/read.js';
import { runIndex } from '../records/runs/run-index.js';
import { readSession } from '../records/sessions/meta.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { defineQuery } from './query.js';

export const listUnreadable = defineQuery({
  description: 'The sessions and runs that lists and totals leave out because they cannot be read.',
  input: z.object({}),
  async run(ledger) {
    const known = (sql: string) => (database: Database, snapshot: Snapshot) => ({
      snapshot,
      folders: new Set(database.all<{ folder: string }>(sql).map(({ folder }) => folder)),
    });
    const sessions = await withSessionIndex(ledger, known('SELECT folder FROM sessions'));
    const runs = await withIndex(ledger, runIndex, known('SELECT path AS folder FROM runs'));
    return {
      sessions: await unreadable(sessions, 'sessions', 2, readSession),
      runs: await unreadable(runs, 'runs', 3, readRunState),
    };
  },
});

async function foldersBelow(snapshot: Snapshot, folder: string, depth: number): Promise<string[]> {
  if (depth === 0) return [folder];
  const inside = [...(await snapshot.list(folder))].filter(([, entry]) => isFolder(entry));
  return (
    await Promise.all(inside.map(([name]) => foldersBelow(snapshot, `${folder}/${name}`, depth - 1)))
  ).flat();
}

async function unreadable(
  { snapshot, folders }: { snapshot: Snapshot; folders: Set<string> },
  top: string,
  depth: number,
  read: (snapshot: Snapshot, folder: string) => Promise<unknown>,
) {
  const found: { name: string; message: string; fix: string }[] = [];
  for (const folder of await foldersBelow(snapshot, top, depth)) {
    if (folders.has(folder)) continue;
    await read(snapshot, folder).catch((error) => {
      if (!(error instanceof DaybookError)) throw error;
      found.push({ name: folder.slice(folder.lastIndexOf('/') + 1), message: error.message, fix: error.fix });
    });
  }
  return found;
}
