// A bare ledger's site folder, which its engines keep up to date.
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeError, usageError } from '../../../store/base/errors.js';
import { readGitConfig } from '../../../store/git/config.js';
import { git } from '../../../store/git/run.js';
import type { Ledger } from '../../../store/ledger/ledger.js';

const ON_PUSH = { out: 'daybook.site-out', base: 'daybook.site-base' };
const LOOK_MS = 1000;

/** The output folder is kept in the bare ledger's git settings, so that nobody can change it by a push. */
export async function publishAfterEachPush({ dir, repository }: Ledger, out: string, base = '/') {
  if (!repository.bare || !fs.existsSync(join(dir, 'hooks/post-receive')))
    throw usageError(
      '--on-push needs a bare ledger with its hook.',
      'Name one with --ledger. `daybook init DIR --bare` makes one.',
    );
  await git(dir, ['config', ON_PUSH.out, out]);
  await git(dir, ['config', ON_PUSH.base, base]);
}

export async function publishIfAsked(ledger: Ledger) {
  const config = await readGitConfig(ledger.dir);
  const out = config.get(ON_PUSH.out);
  if (!out) return;
  const { publishToFolder } = await import('./publish.js');
  await publishToFolder(ledger, out, config.get(ON_PUSH.base));
}

/** Does so whenever a bare ledger's branch moves while `work` lasts, and once more at its end. */
export async function keepPublished(ledger: Ledger, work: Promise<void>, warn: (message: string) => void) {
  const ended = new AbortController();
  const publishing = ledger.repository.bare && publishUntil(ledger, ended.signal, warn);
  await work.finally(() => {
    ended.abort();
    return publishing;
  });
}

async function publishUntil(ledger: Ledger, stop: AbortSignal, warn: (message: string) => void) {
  let published: string | undefined;
  for (let isLast = false; !isLast;) {
    await sleep(LOOK_MS, undefined, { signal: stop }).catch(() => (isLast = true));
    try {
      const { commit } = await ledger.head();
      if (commit === published) continue;
      published = commit;
      await publishIfAsked(ledger);
    } catch (error) {
      warn(`The site was not published. ${describeError(error)}`);
    }
  }
}
