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
export async function deleteAbandonedCommits(repository: Repository, config: GitConfig) {
  const { root } = repository;
  const logged: string[] = [];
  for (const ref of ['HEAD', checkedOutRef(repository) ?? 'HEAD'])
    if ((await tryGit(root, ['reflog', 'exists', ref])).status === 0) logged.push(ref);
  const onlyLogged = (await git(root, ['rev-list', '--reflog', '--not', '--all'])).split('\n');
  if (logged.length)
    await git(root, [...DURABLY, 'reflog', 'expire', '--expire-unreachable=now', '--rewrite', ...logged]);

  await deleteObjects(
    repository,
    await abandonedObjects(root, identityOf(config).email, new Set(onlyLogged)),
  );
}

/**
 * Deletes every commit that no ref or stash holds, whoever made it, with its entries in the reflogs. A blob that no
 * commit ever held may be one that a running import has yet to commit, so it goes only if `isUnwanted` says so.
 * Call it as the only syncer and writer.
 */
export async function deleteUnreachableCommits(
  repository: Repository,
  isUnwanted: (blob: string) => Promise<boolean> = () => Promise.resolve(false),
) {
  const { root } = repository;
  // Given as a setting, the expiry spares the stash, whose older entries nothing else leads to.
  const expiry = ['-c', 'gc.reflogExpire=never', '-c', 'gc.reflogExpireUnreachable=now'];
  await git(root, [...DURABLY, ...expiry, 'reflog', 'expire', '--all', '--rewrite']);
  const unreachable = await unreachableObjects(root);
  const doomed = await heldBy(root, commitsAmong(unreachable), unreachable);
  for (const [id, type] of unreachable)
    if (!doomed.has(id) && (type !== 'blob' || (await isUnwanted(id)))) doomed.add(id);
  await deleteObjects(repository, doomed);
}

/** Deletes exactly these objects, loose or packed. */
async function deleteObjects({ root, gitDir }: Repository, doomed: ReadonlySet<string>) {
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

const WITH_OBJECTS = ['rev-list', '--objects', '--no-object-names'];

const linesOf = async (root: string, args: string[], input: string[] = []) =>
  (await git(root, args, { input: input.map((line) => `${line}\n`).join('') })).split('\n').filter(Boolean);

/** The type of each object that no ref, reflog or index leads to, by its id. */
async function unreachableObjects(root: string) {
  const all = ['cat-file', '--batch-all-objects', '--unordered', '--batch-check=%(objectname) %(objecttype)'];
  const types = new Map((await linesOf(root, all)).map((line) => line.split(' ') as [string, string]));
  for (const id of await linesOf(root, [...WITH_OBJECTS, '--all', '--reflog', '--indexed-objects']))
    types.delete(id);
  return types;
}

async function abandonedObjects(root: string, email: string, onceOurs: ReadonlySet<string>) {
  const unreachable = await unreachableObjects(root);
  const loose = commitsAmong(unreachable);
  // Other people's commits may belong to a fetch that has not yet moved its ref.
  const byUs = ['rev-list', '--no-walk', '--stdin', '-F', `--committer=<${email}>`];
  const own = loose.length
    ? [...(await linesOf(root, byUs, loose)), ...loose.filter((id) => onceOurs.has(id))]
    : [];
  return heldBy(root, own, unreachable);
}

const commitsAmong = (types: ReadonlyMap<string, string>) =>
  [...types].flatMap(([id, type]) => (type === 'commit' ? id : []));

/** These commits, with those of their folders and files that are unreachable. */
async function heldBy(root: string, commits: string[], unreachable: ReadonlyMap<string, string>) {
  const args = [...WITH_OBJECTS, '--no-walk', '--missing=allow-any', '--stdin'];
  const held = commits.length ? await linesOf(root, args, commits) : [];
  return new Set(held.filter((id) => unreachable.has(id)));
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
