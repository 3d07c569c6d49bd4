import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { clip, oneLine } from '../../../store/base/text/clip.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { TRAILER } from '../../../store/records/checkpoints/trailer.js';
import {
  changesBetween,
  currentBranch,
  emptyTree,
  isMidOperation,
  requireCommit,
  resolveCommit,
  runGit,
} from '../code-repository.js';
import { copyIndex } from '../hook/events.js';
import { linkCommit } from '../links/jobs.js';

/** Commits the agents' files as a snapshot has them. What the user has staged stays staged, and out of the commit. */
export async function autoCommit(
  checkout: Checkout,
  snapshot: string,
  paths: readonly string[],
  prompt = '',
) {
  if (isMidOperation(checkout)) return;
  const head = (await resolveCommit(checkout, 'HEAD')) ?? (await emptyTree(checkout));
  const changes = (await changesBetween(checkout, head, snapshot)).filter(({ path }) => paths.includes(path));
  if (changes.length === 0) return;
  const entriesOf = (some: typeof changes) =>
    some.map(({ mode, after, path }) => `${mode} ${after}\t${path}\0`).join('');
  const staged = (await runGit(checkout, ['diff-index', '--cached', '--name-only', '-z', head])).split('\0');
  const index = copyIndex(checkout);
  try {
    await runGit(checkout, ['read-tree', '--reset', '-i', head], { index });
    await runGit(checkout, ['update-index', '--replace', '-z', '--index-info'], {
      index,
      input: entriesOf(changes),
    });
    const message = `${clip(oneLine(prompt), 72) || "Commit an agent's turn"}\n\n${TRAILER}: ${randomBytes(6).toString('hex')}\n`;
    await runGit(checkout, ['commit', '--quiet', '--cleanup=whitespace', '--file=-'], {
      index,
      input: message,
    });
  } finally {
    fs.rmSync(index, { force: true });
  }
  await linkCommit(checkout, await requireCommit(checkout, 'HEAD'), {
    branch: currentBranch(checkout),
  });
  const input = entriesOf(changes.filter(({ path }) => !staged.includes(path)));
  await runGit(checkout, ['update-index', '--replace', '-z', '--index-info'], { input });
}
