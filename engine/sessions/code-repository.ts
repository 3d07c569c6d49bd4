// Reading a code repository, always through the git program.
import fs from 'node:fs';
import { DaybookError } from '../../store/base/errors.js';
import { type Checkout, findCheckout } from '../../store/git/checkout.js';
import { checkedOutRef, unfinishedOperation } from '../../store/git/refs.js';
import { git, NO_HOOKS, tryGit } from '../../store/git/run.js';
import { type AddedLine, hashLine } from '../../store/records/checkpoints/lines.js';
import { STATUS } from './snapshot/selection.js';

export interface FileChange {
  path: string;
  /** Both are all zeros where the file is absent. */
  before: string;
  after: string;
  mode: string;
}

export type ChangedFile = FileChange & { added: (AddedLine & { text: string })[] };

export const SUBMODULE_MODE = '160000';
export const isAbsent = (blob: string) => /^0+$/.test(blob);

export function requireCheckout(cwd: string): Checkout {
  const checkout = findCheckout(cwd);
  if (checkout) return checkout;
  throw new DaybookError('no-repository', {
    message: `${cwd} is not in a git repository.`,
    fix: 'Run this inside your code repository.',
  });
}

/** Git in a work tree, without its hooks. `index` is a private one to use in place of the user's. */
export const runGit = (
  { top }: Checkout,
  args: string[],
  { index, input }: { index?: string; input?: string | Buffer } = {},
) =>
  git(top, [...NO_HOOKS, '--literal-pathspecs', ...args], {
    input,
    env: index ? { GIT_INDEX_FILE: index } : {},
  });

export async function resolveCommit({ top }: Checkout, revision: string) {
  const { status, stdout } = await tryGit(top, [
    'rev-parse',
    '--verify',
    '--quiet',
    '--end-of-options',
    `${revision}^{commit}`,
  ]);
  return status === 0 ? stdout.toString().trim() : undefined;
}

export async function requireCommit(checkout: Checkout, revision: string) {
  const commit = await resolveCommit(checkout, revision);
  if (commit) return commit;
  throw new DaybookError('unknown-commit', {
    message: `${checkout.top} has no commit "${revision}".`,
    fix: 'Check it with `git log`, or fetch it.',
  });
}

const repositoryOf = ({ top, gitDir }: Checkout) => ({ root: top, gitDir, bare: false });

/** Null when HEAD is detached. */
export const currentBranch = (checkout: Checkout) =>
  checkedOutRef(repositoryOf(checkout))?.replace('refs/heads/', '') ?? null;

/** Whether a rebase, a merge, a cherry-pick or a revert is under way. */
export const isMidOperation = (checkout: Checkout) =>
  unfinishedOperation(repositoryOf(checkout)) !== undefined;

export const uncommittedPaths = async (checkout: Checkout) =>
  (await runGit(checkout, STATUS)).split('\0').flatMap((entry) => entry.slice(3) || []);

export const emptyTree = (checkout: Checkout) => runGit(checkout, ['hash-object', '-t', 'tree', '--stdin']);

export async function readCommits(
  checkout: Checkout,
  selection: string[],
  { tips, paths = [] }: { tips?: readonly string[]; paths?: readonly string[] } = {},
) {
  const listed = await runGit(
    checkout,
    [
      'log',
      '--no-show-signature',
      '--encoding=UTF-8',
      '-z',
      '--format=%H%n%P%n%ct%n%an%n%ae %at%n%B',
      ...selection,
      ...(tips ? ['--stdin'] : []),
      '--',
      ...paths,
    ],
    { input: tips?.map((tip) => `${tip}\n`).join('') },
  );
  return listed
    .split('\0')
    .filter(Boolean)
    .map((entry) => {
      const [sha = '', parents = '', seconds, author = '', authored = '', ...lines] = entry.split('\n');
      const time = new Date(Number(seconds) * 1000).toISOString();
      return {
        sha,
        parent: parents.split(' ')[0] || null,
        isMerge: parents.includes(' '),
        time,
        author,
        subject: lines[0] ?? '',
        /** A cherry-pick, a rebase and `git am` keep this as it was. */
        stamp: `${authored} ${lines[0]}`,
        message: lines.join('\n'),
      };
    });
}

export type Commit = Awaited<ReturnType<typeof readCommits>>[number];

export async function readCommit(checkout: Checkout, revision: string) {
  return (await readCommits(checkout, ['-1', await requireCommit(checkout, revision)]))[0] as Commit;
}

/** Reads `--raw -z`. A line that is only an id, as `diff-tree --stdin` prints, names the commit of those after it. */
export function parseRaw(listed: string) {
  const changes: (FileChange & { commit: string })[] = [];
  const fields = listed.split('\0');
  for (let at = 0, commit = ''; at < fields.length; at++) {
    const [, mode = '', before = '', after = '', status] = fields[at]?.split(' ') ?? [];
    if (!status) commit = fields[at] ?? '';
    else
      changes.push({ commit, mode, before, after, path: fields[(at += /^[RC]/.test(status) ? 2 : 1)] ?? '' });
  }
  return changes;
}

export const changesBetween = async (checkout: Checkout, from: string, to: string) =>
  parseRaw(await runGit(checkout, ['diff-tree', '-r', '--raw', '-z', '--no-renames', from, to]));

/** What `to` changes and adds beyond `from`. A renamed file adds only its new lines. */
export async function changedFiles(
  checkout: Checkout,
  from: string | null,
  to: string,
  paths: readonly string[] = [],
): Promise<ChangedFile[]> {
  const compare = ['diff-tree', '-r', '-M', from ?? (await emptyTree(checkout)), to];
  const [raw, patch] = await Promise.all([
    runGit(checkout, [...compare, '--raw', '-z', '--', ...paths]),
    runGit(checkout, [...compare, '-U0', '--full-index', '--', ...paths]),
  ]);
  // Paths in a patch are quoted in many ways, and blob ids in one.
  const byBlobs = new Map(
    patch.split(/(?:^|\n)diff --git /).map((part) => [/\nindex (\S+)/.exec(part)?.[1], part]),
  );
  return parseRaw(raw)
    .filter(({ mode }) => mode !== SUBMODULE_MODE)
    .map((change) => ({ ...change, added: addedIn(byBlobs.get(`${change.before}..${change.after}`) ?? '') }));
}

/**
 * Whether a line has a letter or a digit. Braces and blank lines are in every commit, so they do not show where a
 * line came from.
 */
export const hasWords = ({ text }: { text: string }) => /[\p{L}\p{N}]/u.test(text);

export const hashesIn = async (checkout: Checkout, blob: string) =>
  new Set(
    isAbsent(blob) ? [] : (await runGit(checkout, ['cat-file', 'blob', blob])).split('\n').map(hashLine),
  );

function addedIn(patch: string) {
  const added: ChangedFile['added'] = [];
  let line = 0;
  for (const text of patch.split('\n')) {
    if (text.startsWith('@@')) line = Number(/\+(\d+)/.exec(text)?.[1]);
    else if (line && text.startsWith('+'))
      added.push({ line: line++, text: text.slice(1), hash: hashLine(text.slice(1)) });
  }
  return added;
}

/** The same for two commits that make the same change. Null for an empty one. */
export async function patchIdOf(checkout: Checkout, sha: string) {
  const input = await runGit(checkout, ['diff-tree', '-p', '--root', '--full-index', sha]);
  return (await runGit(checkout, ['patch-id', '--stable'], { input: `${input}\n` })).split(' ')[0] || null;
}

/** By line of the file: the commit that added it, and where it stood there. */
export async function blame(checkout: Checkout, path: string, options: string[]) {
  const listed = await runGit(checkout, [
    '-c',
    'core.quotePath=false',
    'blame',
    '--incremental',
    '--no-textconv',
    ...options,
    '--',
    path,
  ]);
  const origins = new Map<number, { commit: string; line: number; path: string }>();
  for (const [, commit = '', from, to, count, name = ''] of listed.matchAll(
    /^(\w{40,64}) (\d+) (\d+) (\d+)\n(?:[^\n]*\n)*?filename ([^\n]*)/gm,
  )) {
    const path = name.startsWith('"')
      ? name.slice(1, -1).replace(/\\(.)/g, (_, letter: string) => ({ t: '\t', n: '\n' })[letter] ?? letter)
      : name;
    for (let at = 0; at < Number(count); at++)
      origins.set(Number(to) + at, { commit, line: Number(from) + at, path });
  }
  return origins;
}

/** Every work tree of the repository that is on disk. */
export async function workTreesOf(checkout: Checkout) {
  const listed = await runGit(checkout, ['worktree', 'list', '--porcelain', '-z']);
  const tops = Array.from(listed.matchAll(/(?:^|\0)worktree ([^\0]+)/g), ([, top = '']) => top);
  // A submodule's own work tree is listed by its git folder.
  const others = tops.flatMap((top) => (fs.existsSync(`${top}/.git`) && findCheckout(top)) || []);
  return [
    checkout,
    ...others.filter(({ gitDir }) => fs.realpathSync(gitDir) !== fs.realpathSync(checkout.gitDir)),
  ];
}
