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
  input: z.object({
    since: z
      .string()
      .optional()
      .describe('A commit. Only the records that have changed since are looked at.'),
  }),
  async run(ledger, { since }) {
    const before = since === undefined ? undefined : await ledger.at(since);
    const now = await ledger.head();
    const foldersOf = async (top: string, depth: number) => {
      if (!before) return foldersBelow(now, top, depth);
      const paths = (await now.changesSince(before, top)).map(({ path }) => path.split('/'));
      return [
        ...new Set(
          paths.flatMap((names) => (names.length > depth + 1 ? names.slice(0, depth + 1).join('/') : [])),
        ),
      ];
    };
    const missing = (folders: string[], known: string) => (database: Database, snapshot: Snapshot) => ({
      snapshot,
      folders: database
        .all<{ value: string }>(
          `SELECT value FROM json_each(?) WHERE value NOT IN (${known}) ORDER BY key`,
          JSON.stringify(folders),
        )
        .map(({ value }) => value),
    });
    const sessions = missing(await foldersOf('sessions', 2), 'SELECT folder FROM sessions');
    const runs = missing(await foldersOf('runs', 3), 'SELECT path FROM runs');
    return {
      sessions: await unreadable(await withSessionIndex(ledger, sessions), readSession),
      runs: await unreadable(await withIndex(ledger, runIndex, runs), readRunState),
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
  { snapshot, folders }: { snapshot: Snapshot; folders: string[] },
  read: (snapshot: Snapshot, folder: string) => Promise<unknown>,
) {
  const found: { name: string; message: string; fix: string }[] = [];
  for (const folder of folders) {
    if (!(await snapshot.entry(folder))) continue;
    await read(snapshot, folder).catch((error) => {
      if (!(error instanceof DaybookError)) throw error;
      found.push({ name: folder.slice(folder.lastIndexOf('/') + 1), message: error.message, fix: error.fix });
    });
  }
  return found;
}
