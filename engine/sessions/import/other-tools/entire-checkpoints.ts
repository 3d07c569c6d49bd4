// Finds entire's checkpoints in both of its layouts: one branch of all of them, and a ref for each.
import { posix } from 'node:path';
import { codeOf } from '../../../../store/base/errors.js';
import { type JsonObject, tryParseJson } from '../../../../store/base/json.js';
import type { Snapshot } from '../../../../store/git/snapshot.js';
import { objectOf, objectsOf, stringOf } from '../../../../store/transcripts/values.js';
import type { SourceRepository, Unpacked } from './history.js';

const BRANCH = 'entire/checkpoints/v1';
export const REFS = 'refs/entire/checkpoints/';

/** One session's folder in one checkpoint. */
export interface Part {
  files: CheckpointFiles;
  folder: string;
  /** The checkpoint's own folder, and how many sessions it has. */
  top: string;
  sessionsInCheckpoint: number;
  metadata: JsonObject;
  author: string | undefined;
}

/** The files of one of entire's commits. Those that the repository lacks are listed as skipped, and read as absent. */
class CheckpointFiles {
  constructor(
    private readonly snapshot: Snapshot,
    private readonly ref: string,
    private readonly into: Unpacked,
  ) {}

  /** As `git show` takes it. */
  originOf = (path: string) => `${this.ref.replace(/^refs\/(heads|remotes)\//, '')}:${path}`;

  read = (path: string) => this.#unlessLacking(path, this.snapshot.read(path));

  idOf = async (path: string) => (await this.#unlessLacking(path, this.snapshot.entry(path)))?.id;

  namesIn = async (folder: string) => [
    ...((await this.#unlessLacking(folder, this.snapshot.list(folder)))?.keys() ?? []),
  ];

  json = async (path: string) => objectOf(tryParseJson((await this.read(path))?.toString() ?? ''));

  async #unlessLacking<T>(path: string, reading: Promise<T>) {
    try {
      return await reading;
    } catch (error) {
      // In a partial clone, git fails when it cannot fetch what is missing.
      if (codeOf(error) !== 'missing-object' && codeOf(error) !== 'git-failed') throw error;
      this.into.skip(
        this.originOf(path),
        'this copy of the repository lacks it; import again from a full clone',
      );
      return undefined;
    }
  }
}

/** Oldest first, and each once however many refs have it. */
export async function findParts(repository: SourceRepository, into: Unpacked): Promise<Part[]> {
  const patterns = [`refs/heads/${BRANCH}`, `refs/remotes/*/${BRANCH}`, REFS];
  const parts = new Map<string, Part>();
  const seen = new Set<string | undefined>();
  for (const line of await repository.lines(
    'for-each-ref',
    '--format=%(refname) %(authorname)',
    ...patterns,
  )) {
    const [, ref = '', author] = /^(\S+) (.*)/.exec(line) ?? [];
    const snapshot = await repository.at(ref);
    if (!snapshot) continue;
    const files = new CheckpointFiles(snapshot, ref, into);
    const isOne = ref.startsWith(REFS);
    const authors = isOne ? new Map([['', author]]) : await authorsOn(repository, ref);
    for (const top of isOne ? [''] : await checkpointFolders(files)) {
      const tree = await files.idOf(top);
      if (seen.has(tree)) continue;
      seen.add(tree);
      const folders = await sessionFoldersOf(files, top);
      for (const folder of folders) {
        const id = await files.idOf(folder);
        const metadata = await files.json(posix.join(folder, 'metadata.json'));
        const part = {
          files,
          folder,
          top,
          sessionsInCheckpoint: folders.length,
          metadata,
          author: authors.get(top),
        };
        if (id) parts.set(id, part);
      }
    }
  }
  return [...parts.values()].sort((a, b) => createdAt(a) - createdAt(b));
}

export const createdAt = ({ metadata }: Part) => Date.parse(stringOf(metadata.created_at) ?? '') || 0;

async function checkpointFolders(files: CheckpointFiles) {
  const folders = [];
  for (const shard of await files.namesIn('')) {
    if (/^\w{2}$/.test(shard))
      folders.push(...(await files.namesIn(shard)).map((name) => `${shard}/${name}`));
  }
  return folders;
}

/** Whoever first wrote each checkpoint's folder on the branch, as far as its history is there. */
async function authorsOn(repository: SourceRepository, ref: string) {
  const authors = new Map<string, string | undefined>();
  const format = ['--no-show-signature', '--no-renames', '-m', '--format=%x01%an', '--name-only'];
  let author: string | undefined;
  for (const line of await repository.linesSoFar('log', ...format, ref, '--')) {
    const top = /^(\w{2}\/\w+)\/metadata\.json$/.exec(line)?.[1];
    if (line.startsWith('\x01')) author = line.slice(1);
    else if (top) authors.set(top, author);
  }
  return authors;
}

/** The first versions kept a checkpoint's one session in the checkpoint's own folder. */
async function sessionFoldersOf(files: CheckpointFiles, top: string) {
  const root = await files.json(posix.join(top, 'metadata.json'));
  const listed = objectsOf(root.sessions).flatMap(({ metadata }) => stringOf(metadata) ?? []);
  // The listed paths start at the branch's top, also where the checkpoint has a ref of its own.
  const names = new Set([
    ...listed.map((path) => /(?:^|\/)(\d{1,4})\/[^/]+$/.exec(path)?.[1] ?? ''),
    ...(await files.namesIn(top)).filter((name) => /^\d{1,4}$/.test(name)),
    ...(root.session_id && listed.length === 0 ? [''] : []),
  ]);
  return [...names].map((name) => [top, name].filter(Boolean).join('/'));
}
