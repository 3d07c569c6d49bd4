import fs from 'node:fs';
import { join } from 'node:path';
import { type GitConfig, identityOf } from './config.js';
import { checkedOutRef } from './refs.js';
import type { Repository } from './repository.js';
import { DURABLY, git, tryGit } from './run.js';

/**
 * Deletes this person's commits that no ref holds any more, with the files that only they held.
 * `git gc --prune=now` would also take what another process has stored but not yet committed.
 * Call it under the write lock.
 */
export async function purgeAbandonedCommits(repository: Repository, config: GitConfig) {
  const { root, gitDir } = repository;
  const logged: string[] = [];
  for (const ref of ['HEAD', checkedOutRef(repository) ?? 'HEAD'])
    if ((await tryGit(root, ['reflog', 'exists', ref])).status === 0) logged.push(ref);
  const onlyLogged = (await git(root, ['rev-list', '--reflog', '--not', '--all'])).split('\n');
  if (logged.length)
    await git(root, [...DURABLY, 'reflog', 'expire', '--expire-unreachable=now', '--rewrite', ...logged]);

  const doomed = await abandonedObjects(root, identityOf(config).email, new Set(onlyLogged));
  if (doomed.size === 0) return;
  const objects = join(gitDir, 'objects');
  // These caches would go on naming what is gone.
  for (const cache of ['info/commit-graph', 'info/commit-graphs', 'pack/multi-pack-index']) {
    fs.rmSync(join(objects, cache), { recursive: true, force: true });
  }
  for (const id of doomed) fs.rmSync(join(objects, id.slice(0, 2), id.slice(2)), { force: true });
  for (const name of fs.readdirSync(join(objects, 'pack'))) {
    if (name.endsWith('.idx')) await repackWithout(root, join(objects, 'pack'), name.slice(0, -4), doomed);
  }
}

async function abandonedObjects(root: string, email: string, onceOurs: ReadonlySet<string>) {
  const lines = async (args: string[], input: string[] = []) =>
    (await git(root, args, { input: input.map((line) => `${line}\n`).join('') })).split('\n').filter(Boolean);
  const withObjects = ['rev-list', '--objects', '--no-object-names'];

  const stored = await lines([
    'cat-file',
    '--batch-all-objects',
    '--unordered',
    '--batch-check=%(objecttype) %(objectname)',
  ]);
  const live = new Set(await lines([...withObjects, '--all', '--reflog', '--indexed-objects']));
  const loose = stored
    .filter((line) => line.startsWith('commit ') && !live.has(line.slice(7)))
    .map((line) => line.slice(7));
  // Other people's commits may belong to a fetch that has not yet moved its ref.
  const byUs = ['rev-list', '--no-walk', '--stdin', '-F', `--committer=<${email}>`];
  const own = loose.length ? [...(await lines(byUs, loose)), ...loose.filter((id) => onceOurs.has(id))] : [];
  const held = own.length
    ? await lines([...withObjects, '--no-walk', '--missing=allow-any', '--stdin'], own)
    : [];
  return new Set(held.filter((id) => !live.has(id)));
}

async function repackWithout(root: string, folder: string, pack: string, doomed: ReadonlySet<string>) {
  const index = await git(root, ['show-index'], { input: fs.readFileSync(join(folder, `${pack}.idx`)) });
  const ids = index.split('\n').map((line) => line.split(' ')[1] ?? '');
  const kept = ids.filter((id) => !doomed.has(id));
  if (kept.length === ids.length || fs.existsSync(join(folder, `${pack}.keep`))) return;
  if (kept.length) {
    const args = [
      ...DURABLY,
      'pack-objects',
      '--quiet',
      '--delta-base-offset',
      '--window=0',
      join(folder, 'pack'),
    ];
    await git(root, args, { input: `${kept.join('\n')}\n` });
  }
  for (const suffix of ['idx', 'pack', 'rev', 'bitmap', 'mtimes'])
    fs.rmSync(join(folder, `${pack}.${suffix}`), { force: true });
}
