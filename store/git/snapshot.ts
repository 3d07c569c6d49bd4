import { DaybookError } from '../base/errors.js';
import type { ObjectReader } from './objects.js';
import type { TreeBytes } from './tree-bytes.js';
import { type Change, diffEntries, folderEntry, isFolder, openFolder, readExisting } from './trees.js';
import type { Tree, TreeEntry } from './trees.js';

const CACHED_TREES = 2000;

/** The files of one commit. Paths use `/`, and the top folder is the empty string. */
export class Snapshot {
  readonly #trees = new Map<string, Promise<TreeBytes>>();

  private constructor(
    readonly objects: ObjectReader,
    /** Undefined before the first commit. */
    readonly commit: string | undefined,
    /** When it was committed, in RFC 3339. */
    readonly time: string | undefined,
    private readonly root: TreeEntry | undefined,
  ) {}

  static empty = (objects: ObjectReader) => new Snapshot(objects, undefined, undefined, undefined);

  /** Undefined when `revision` names no commit. */
  static async at(objects: ObjectReader, revision: string) {
    const found = await objects.read(`${revision}^{commit}`);
    const [, tree, seconds] =
      /^tree (\w+)\n[^]*?^committer .* (\d+) [-+]\d+$/m.exec(found?.content.toString() ?? '') ?? [];
    if (!found || !tree) return undefined;
    return new Snapshot(objects, found.id, new Date(Number(seconds) * 1000).toISOString(), folderEntry(tree));
  }

  async entry(path: string): Promise<TreeEntry | undefined> {
    if (path === '') return this.root;
    const cut = path.lastIndexOf('/');
    return (await this.#open(path.slice(0, Math.max(cut, 0)))).find(path.slice(cut + 1));
  }

  /** A folder's entries by name; empty when there is no such folder. */
  async list(folder: string): Promise<Tree> {
    return (await this.#open(folder)).all();
  }

  #open(folder: string) {
    let tree = this.#trees.get(folder);
    if (!tree) {
      if (this.#trees.size >= CACHED_TREES) this.#trees.clear();
      tree = this.entry(folder).then((entry) => openFolder(this.objects, entry));
      this.#trees.set(folder, tree);
    }
    return tree;
  }

  async read(path: string): Promise<Buffer | undefined> {
    const entry = await this.entry(path);
    return entry && !isFolder(entry) ? readExisting(this.objects, entry.id) : undefined;
  }

  async text(path: string) {
    return (await this.read(path))?.toString();
  }

  /** Every file at or below `path`. */
  async files(path: string): Promise<(TreeEntry & { path: string })[]> {
    const changes = await diffEntries(this.objects, path, undefined, await this.entry(path));
    return changes.flatMap((change) => (change.after ? [{ path: change.path, ...change.after }] : []));
  }

  async changesSince(earlier: Snapshot, path = ''): Promise<Change[]> {
    return diffEntries(this.objects, path, await earlier.entry(path), await this.entry(path));
  }
}

/** For work that makes no sense before the first commit. */
export function idOf({ commit }: Snapshot) {
  if (commit) return commit;
  throw new DaybookError('no-commits', {
    message: 'The ledger has no commit.',
    fix: 'Commit its daybook.yaml with git, then try again.',
  });
}
