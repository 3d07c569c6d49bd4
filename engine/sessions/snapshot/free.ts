// Frees the space of snapshots that no ref holds. `git gc --prune=now` would also take what the user may want back.
import fs from 'node:fs';
import { basename, join } from 'node:path';
import { DaybookError } from '../../../store/base/errors.js';
import { readIfThere } from '../../../store/base/files.js';
import { namesIn } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { DURABLY, git } from '../../../store/git/run.js';
import { runGit, workTreesOf } from '../code-repository.js';
import { queueFolder } from '../hook/events.js';
import { SNAPSHOT_AUTHOR } from '../timeline/timeline.js';

/** A pack is written anew only if that frees this share of it. Git's own housekeeping takes the rest. */
const SMALLEST_SAVING = 0.01;
/** Some file systems keep coarse times. */
const CLOCK_SLACK_MS = 20;

const linesIn = (text: string) => text.split('\n').filter(Boolean);
const asInput = (ids: Iterable<string>) => Array.from(ids, (id) => `${id}\n`).join('');
const objectsFolder = ({ commonDir }: Checkout) => join(commonDir, 'objects');

/** The objects that only abandoned snapshots hold: no ref, reflog or index, and nothing that the user has lost. */
export async function abandonedObjects(checkout: Checkout) {
  const report = await runGit(checkout, ['fsck', '--unreachable', '--connectivity-only', '--no-progress']);
  const unreachable = new Map(
    Array.from(report.matchAll(/^unreachable (\w+) (\w+)/gm), ([, type, id = '']) => [id, type]),
  );
  const revList = async (options: string[], ids: string[]) =>
    linesIn(await runGit(checkout, ['rev-list', '--stdin', ...options], { input: asInput(ids) }));
  const contents = ['--objects', '--no-object-names', '--missing=allow-any', '--ignore-missing'];
  const commits = [...unreachable.keys()].filter((id) => unreachable.get(id) === 'commit');
  if (commits.length === 0) return new Set<string>();
  const author = `--author=${SNAPSHOT_AUTHOR.GIT_AUTHOR_NAME} <${SNAPSHOT_AUTHOR.GIT_AUTHOR_EMAIL}>`;
  const snapshots = await revList(['--no-walk', '--fixed-strings', author, '--grep={"at":'], commits);
  if (snapshots.length === 0) return new Set<string>();
  const ours = new Set(
    (await revList(['--no-walk', ...contents], snapshots)).filter((id) => unreachable.has(id)),
  );
  const theirs = [...unreachable.keys()].filter((id) => !ours.has(id) && unreachable.get(id) !== 'blob');
  // An older `git fsck` reads the index of one work tree only.
  for (const id of await revList(['--no-walk', '--indexed-objects', ...contents], theirs)) ours.delete(id);
  for (const id of await queuedObjects(checkout)) ours.delete(id);
  return ours;
}

async function queuedObjects(checkout: Checkout) {
  const indexes = (await workTreesOf(checkout)).flatMap((tree) =>
    namesIn(queueFolder(tree)).flatMap((name) =>
      name.endsWith('.index') ? join(queueFolder(tree), name) : [],
    ),
  );
  const lists = indexes.map((index) => runGit(checkout, ['ls-files', '--format=%(objectname)'], { index }));
  return (await Promise.all(lists)).flatMap(linesIn);
}

/**
 * Fails while git holds an index lock, since the index that it is writing may refer to an object that would be
 * removed.
 */
export async function requireGitIdle(checkout: Checkout) {
  const locks = (await workTreesOf(checkout)).map(({ gitDir }) => join(gitDir, 'index.lock'));
  const lock = locks.find((file) => fs.existsSync(file));
  if (lock)
    throw new DaybookError('busy', {
      message: `Git is at work in this repository: it holds ${lock}.`,
      fix: 'Let it finish, then try again.',
      retryable: true,
    });
}

/** Returns how many bytes that freed. */
export async function freeSnapshots(checkout: Checkout) {
  const began = Date.now() + CLOCK_SLACK_MS;
  await requireGitIdle(checkout);
  const abandoned = await abandonedObjects(checkout);
  if (abandoned.size === 0) return 0;
  // Git touches the file of an object that it is asked to store again.
  const isUntouched = (file: string) =>
    (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Infinity) < began;
  const objects = objectsFolder(checkout);
  // The commit graph is written again, or it would still list the removed commits.
  const chain = fs.existsSync(join(objects, 'info/commit-graphs/commit-graph-chain'));
  if (chain || fs.existsSync(join(objects, 'info/commit-graph')))
    await runGit(checkout, ['commit-graph', 'write', '--reachable', ...(chain ? ['--split=replace'] : [])]);
  let freed = 0;
  for (const name of namesIn(join(objects, 'pack')).filter((name) => name.endsWith('.pack')))
    freed += await repackWithout(
      checkout,
      join(objects, 'pack', basename(name, '.pack')),
      abandoned,
      isUntouched,
    );
  for (const file of Array.from(abandoned, (id) => join(objects, id.slice(0, 2), id.slice(2)))) {
    if (!isUntouched(file)) continue;
    freed += fs.statSync(file).size;
    fs.rmSync(file, { force: true });
  }
  return freed;
}

/** Replaces a pack with one that has all its other objects. `stem` is its path without the ending. */
async function repackWithout(
  checkout: Checkout,
  stem: string,
  abandoned: ReadonlySet<string>,
  isUntouched: (file: string) => boolean,
) {
  const input = readIfThere(`${stem}.idx`);
  if (!input || ['keep', 'promisor'].some((ending) => fs.existsSync(`${stem}.${ending}`))) return 0;
  const format = `--object-format=${[...abandoned][0]?.length === 64 ? 'sha256' : 'sha1'}`;
  const { size } = fs.statSync(`${stem}.pack`);
  const entries = linesIn(await git(checkout.top, ['show-index', format], { input }))
    .map((line) => ({ offset: parseInt(line), id: line.split(' ')[1] ?? '' }))
    .sort((a, b) => a.offset - b.offset);
  const wasted = entries.reduce(
    (sum, { id, offset }, at) => sum + (abandoned.has(id) ? (entries[at + 1]?.offset ?? size) - offset : 0),
    0,
  );
  if (wasted < size * SMALLEST_SAVING) return 0;
  const folder = join(objectsFolder(checkout), 'pack');
  const kept = entries.map(({ id }) => id).filter((id) => !abandoned.has(id));
  const args = [
    ...DURABLY,
    'pack-objects',
    '--quiet',
    '--non-empty',
    '--delta-base-offset',
    join(folder, 'pack'),
  ];
  const made = linesIn(await git(checkout.top, args, { input: asInput(kept) }));
  if (!isUntouched(`${stem}.pack`)) return 0;
  // These only speed up reading, and would name the removed pack.
  for (const name of namesIn(folder).filter((name) => name.startsWith('multi-pack-index')))
    fs.rmSync(join(folder, name), { recursive: true, force: true });
  for (const ending of ['idx', 'pack', 'rev', 'bitmap', 'mtimes'])
    fs.rmSync(`${stem}.${ending}`, { force: true });
  return made.reduce((left, id) => left - fs.statSync(join(folder, `pack-${id}.pack`)).size, size);
}
