// Finds in the ledger's history who was removed from access.yaml, even if the name is back by now.
import { DaybookError } from '../../base/errors.js';
import { isObject } from '../../base/json.js';
import { normalName } from '../../base/text/yes-or-no.js';
import { git, hasGit } from '../../git/run.js';
import type { Ledger } from '../../ledger/ledger.js';
import { ACCESS_FILE, parseAccessFile, userName } from './policy.js';

export interface Removal {
  user: string;
  /** The commit's author date in seconds, which stays the same when a sync or a purge makes the commit again. */
  at: number;
}

/** In a file that is broken, whoever is still mentioned counts as listed. */
async function usersAt(ledger: Ledger, commit: string) {
  const bytes = await (await ledger.at(commit)).read(ACCESS_FILE);
  try {
    const { value } = await parseAccessFile(bytes);
    const users = (isObject(value) ? value.users : value) ?? {};
    if (isObject(users)) return Object.keys(users).map(normalName);
  } catch (error) {
    if (!(error instanceof DaybookError)) throw error;
  }
  return normalName(bytes?.toString() ?? '').split(/[\s:,{}"]+/);
}

/** The removals in the commits that `tip` has and `known` lacks. `known` may have been rewritten away. */
export async function removalsSince(ledger: Ledger, tip: string, known: string | undefined) {
  if (!hasGit()) return [];
  const range = known ? [tip, `^${known}`] : [tip];
  const options = ['--full-history', '--ignore-missing', '--no-show-signature', '--no-follow'];
  const log = await git(ledger.dir, ['log', ...options, '--format=%at %H %P', ...range, '--', ACCESS_FILE]);
  const removals: Removal[] = [];
  for (const line of log.split('\n').filter(Boolean)) {
    const [time, ...commits] = line.trim().split(' ');
    const [now = [], before = [], ...otherParents] = await Promise.all(
      commits.map((commit) => usersAt(ledger, commit)),
    );
    // Where only one side of a merge lacks a user, a commit of that side removed them.
    const gone = before.filter(
      (user) => !now.includes(user) && otherParents.every((users) => users.includes(user)),
    );
    removals.push(
      ...gone.filter((user) => userName.safeParse(user).success).map((user) => ({ user, at: Number(time) })),
    );
  }
  return removals;
}
