import fs from 'node:fs';
import type { Checkout } from '../../../store/git/checkout.js';
import { gitFailed, tryGit } from '../../../store/git/run.js';
import { runGit } from '../code-repository.js';
import { copyIndex } from '../hook/events.js';
import { pathList, RAW } from '../snapshot/paths.js';

/** Those of the raw paths that a snapshot's own rules ignore. It cannot tell whether they existed. */
export async function ignoredBy(checkout: Checkout, snapshot: string, paths: readonly string[]) {
  const index = copyIndex(checkout);
  const rules = `${index}.rules`;
  try {
    await runGit(checkout, ['-c', 'core.splitIndex=false', 'read-tree', snapshot], { index });
    const all = (await runGit(checkout, ['ls-files', '-z'], { index })).split('\0');
    const input = all.flatMap((path) => (/(^|\/)\.gitignore$/.test(path) ? `${path}\0` : [])).join('');
    fs.mkdirSync(rules);
    await runGit(checkout, ['checkout-index', `--prefix=${rules}/`, '-z', '--stdin'], { index, input });
    const args = [
      `--git-dir=${checkout.gitDir}`,
      '--work-tree=.',
      'check-ignore',
      '--no-index',
      '-z',
      '--stdin',
    ];
    // The dot keeps a name that starts with a colon from being read as a pattern.
    const { status, stdout, stderr } = await tryGit(rules, args, {
      input: pathList(paths.map((path) => `./${path}`)),
    });
    if (status !== 0 && status !== 1) throw gitFailed(args, stderr);
    return new Set(
      stdout
        .toString(RAW)
        .split('\0')
        .map((path) => path.slice(2)),
    );
  } finally {
    for (const path of [index, rules]) fs.rmSync(path, { recursive: true, force: true });
  }
}
