import { hash } from 'node:crypto';
import { git, gitFailed, tryGit } from './run.js';

export interface Commit {
  id: string;
  parents: string[];
  /** As a commit's header has it: `Name <email> seconds +zone`. */
  author: string;
  message: string;
}

/** The commits that `tip` reaches and none of `known` does, parents first. */
export async function commitsSince(cwd: string, tip: string, known: readonly (string | undefined)[]) {
  const format = '--format=%H %P%x00%an <%ae> %ad%x00%B%x00';
  const args = [
    'rev-list',
    '--topo-order',
    '--reverse',
    '--no-commit-header',
    '--date=raw',
    '--encoding=UTF-8',
  ];
  const listed = await git(cwd, [...args, format, tip, ...known.flatMap((id) => (id ? `^${id}` : [])), '--']);
  return Array.from(
    listed.matchAll(/([^\0]*)\0([^\0]*)\0([^\0]*)\0/g),
    ([, ids = '', author = '', message = '']): Commit => {
      const [id = '', ...parents] = ids.trim().split(' ');
      return { id, parents, author, message };
    },
  );
}

export const authoredAt = ({ author }: Commit) =>
  new Date(Number(author.split(' ').at(-2)) * 1000).toISOString();

/** The newest commit that both reach; undefined when they share no history. */
export async function mergeBase(cwd: string, a: string | undefined, b: string | undefined) {
  if (!a || !b || a === b) return a && b;
  const { status, stdout, stderr } = await tryGit(cwd, ['merge-base', a, b]);
  if (status !== 0 && status !== 1) throw gitFailed(['merge-base'], stderr);
  return stdout.toString().trim() || undefined;
}

/** False also when the repository lacks either. */
export const reaches = async (cwd: string, tip: string | undefined, commit: string) =>
  tip === commit || (!!tip && (await tryGit(cwd, ['merge-base', '--is-ancestor', commit, tip])).status === 0);

/** The newest commit of `tip` that `ref` has ever held, as far as its log remembers. */
export const forkPoint = async (cwd: string, ref: string, tip: string) =>
  (await tryGit(cwd, ['merge-base', '--fork-point', ref, tip])).stdout.toString().trim() || undefined;

/** The same in every clone of one ledger, and in no other's. */
export const ledgerId = async (cwd: string) =>
  hash('sha256', await git(cwd, ['rev-list', '--first-parent', '--max-parents=0', 'HEAD', '--']));
