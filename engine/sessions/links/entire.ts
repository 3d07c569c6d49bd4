import fs from 'node:fs';
import { codeOf } from '../../../store/base/errors.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { repositoryAt } from '../../../store/git/repository.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { withSessionIndex } from '../../../store/records/sessions/session-index.js';
import { readCommits } from '../code-repository.js';
import { checkpointByContent, type SessionsRead, storeNew } from './attach.js';

/** One session's share in one of entire's checkpoints. */
export interface EntireLink {
  checkpoint: string;
  /** The agent's own id. */
  session: string;
  branch: string | null;
}

/** Links the commits whose trailers name entire's checkpoints to the sessions of those. Returns how many were new. */
export async function linkEntireCommits(
  ledger: Ledger,
  dir: string,
  links: readonly EntireLink[],
  onUnreadable: (commit: string) => void,
) {
  const bare = repositoryAt(dir)?.bare && { top: dir, gitDir: dir, commonDir: dir };
  const checkout = bare || findCheckout(fs.realpathSync(dir));
  if (!checkout || links.length === 0) return 0;
  const commits = await readCommits(checkout, [
    '--exclude=*entire/*',
    '--exclude=refs/stash',
    '--all',
    '--grep=^Entire-Checkpoint: ',
  ]);
  const linked = [];
  for (const commit of commits) {
    const named = Array.from(commit.message.matchAll(/^Entire-Checkpoint: *(\w+)/gm), ([, id]) => id);
    const own = links.filter(({ checkpoint }) => named.includes(checkpoint));
    const found = await withSessionIndex(ledger, (database) =>
      database.all<{ folder: string }>(
        'SELECT folder FROM sessions WHERE id IN (SELECT value FROM json_each(?)) ORDER BY name',
        JSON.stringify(own.map(({ session }) => session)),
      ),
    );
    if (found.length > 0)
      linked.push({ commit, folders: found.map(({ folder }) => folder), branch: own[0]?.branch ?? null });
  }
  // With a session's commits together, its transcript is read once.
  linked.sort((a, b) => a.folders.join().localeCompare(b.folders.join()));
  const read: SessionsRead = new Map();
  const checkpoints = [];
  for (const { commit, folders, branch } of linked) {
    try {
      checkpoints.push(await checkpointByContent(ledger, checkout, commit, folders, branch, read));
    } catch (error) {
      if (codeOf(error) !== 'git-failed') throw error;
      onUnreadable(commit.sha);
    }
  }
  return storeNew(ledger, checkout, checkpoints);
}
