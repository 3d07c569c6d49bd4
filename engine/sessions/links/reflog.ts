// What git itself has noted of how a work tree's commits came about.
import type { Checkout } from '../../../store/git/checkout.js';
import { tryGit } from '../../../store/git/run.js';

const MOST_ENTRIES = 500;

/** Where HEAD has been, newest first. Empty on an unborn branch, and where git keeps no log. */
export async function readReflog({ top }: Checkout) {
  const args = [
    'log',
    '--walk-reflogs',
    '--no-show-signature',
    `--max-count=${MOST_ENTRIES}`,
    '--format=%H %gs',
  ];
  const { stdout } = await tryGit(top, [...args, 'HEAD', '--']);
  const entries = Array.from(stdout.toString().matchAll(/^(\w+) ([^:\n]*)/gm));
  return entries.map(([, commit = '', action = ''], at) => ({ commit, action, from: entries[at + 1]?.[1] }));
}

export type Reflog = Awaited<ReturnType<typeof readReflog>>;

/** Whether an entry made its commit, and did not just go there. */
export const makesCommit = ({ action }: Reflog[number]) =>
  /^(commit|cherry-pick|revert|am)\b|\((pick|reword|edit|squash|fixup|continue)\)$/.test(action);
