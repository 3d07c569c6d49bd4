import { readExisting } from '../../git/trees.js';
import type { Index } from '../../ledger/indexes.js';
import { realBranch } from '../sessions/branch.js';
import { type Checkpoint, checkpointPath, CHECKPOINTS, parseCheckpoint } from './checkpoint.js';
import { countLines } from './lines.js';

/** A checkpoint without its lines. `commit` is the latest that holds it. */
export type CheckpointSummary = Pick<
  Checkpoint,
  | 'id'
  | 'created_at'
  | 'project_id'
  | 'branch'
  | 'subject'
  | 'author'
  | 'patch_id'
  | 'commits'
  | 'attribution'
  | 'turns'
> &
  ReturnType<typeof countLines> & { commit: string; inferred: boolean };

function summaryOf(checkpoint: Checkpoint): CheckpointSummary {
  const { id, created_at, project_id, branch, subject, author, patch_id, commits, attribution, turns } =
    checkpoint;
  const { sha: commit = '', inferred = false } = commits.at(-1) ?? {};
  return {
    id,
    commit,
    inferred,
    created_at,
    project_id,
    branch: realBranch(branch) ?? null,
    subject,
    author,
    patch_id,
    commits,
    attribution,
    turns,
    ...countLines(checkpoint),
  };
}

export const checkpointIndex: Index = {
  name: 'checkpoints',
  version: 3,
  folder: CHECKPOINTS,
  schema: `
    CREATE TABLE checkpoints (path TEXT PRIMARY KEY, id TEXT, created_at TEXT, project_id TEXT, summary TEXT);
    CREATE INDEX checkpoints_newest ON checkpoints (created_at, id);
    -- The commits, sessions and files that lead to each.
    CREATE TABLE links (path TEXT, key TEXT, PRIMARY KEY (path, key)) WITHOUT ROWID;
    CREATE INDEX links_key ON links (key);`,
  async update(database, changes, snapshot) {
    for (const { path, after } of changes) {
      for (const table of ['checkpoints', 'links']) database.run(`DELETE FROM ${table} WHERE path = ?`, path);
      const checkpoint =
        after && parseCheckpoint((await readExisting(snapshot.objects, after.id)).toString());
      if (!checkpoint || checkpointPath(checkpoint.id) !== path) continue;
      const { id, created_at, project_id, commits, turns, files } = checkpoint;
      database.run(
        'INSERT INTO checkpoints VALUES (?, ?, ?, ?, ?)',
        path,
        id,
        created_at,
        project_id,
        JSON.stringify(summaryOf(checkpoint)),
      );
      for (const key of new Set([
        ...commits.map(({ sha }) => sha),
        ...turns.map(({ session }) => session),
        ...files.map((file) => `file:${file.path}`),
      ])) {
        database.run('INSERT INTO links VALUES (?, ?)', path, key);
      }
    }
  },
};
