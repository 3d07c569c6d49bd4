import type { TreeBytes, TreeEntry } from './tree-bytes.js';
import { isFolder } from './trees.js';

export interface TreeStore {
  /** Anything but a folder opens as an empty one. */
  open(path: string, entry: TreeEntry | undefined): Promise<TreeBytes>;
  keep(path: string, tree: Buffer): TreeEntry;
}

/** Edits to a folder, gathered so that each tree on their way is read and written once. */
export class TreeDraft {
  readonly #children = new Map<string, TreeDraft | TreeEntry | null>();
  #onlyRemoves = true;

  /** `replaced` is what an earlier edit put here. Without one, the draft starts from what is stored. */
  constructor(private readonly replaced?: TreeEntry | null) {}

  /** Null removes a file or a folder. */
  set([name = '', ...rest]: readonly string[], entry: TreeEntry | null) {
    if (entry) this.#onlyRemoves = false;
    if (rest.length === 0) return void this.#children.set(name, entry);
    const child = this.#children.get(name);
    const folder = child instanceof TreeDraft ? child : new TreeDraft(child);
    this.#children.set(name, folder);
    folder.set(rest, entry);
  }

  /** What takes the place of `stored`. Undefined for a folder that is left empty. */
  async write(store: TreeStore, path: string, stored: TreeEntry | undefined): Promise<TreeEntry | undefined> {
    const base = this.replaced === undefined ? stored : (this.replaced ?? undefined);
    const tree = await store.open(path, base);
    const entries = [...this.#children].map(async ([name, child]) => {
      const entry =
        child instanceof TreeDraft ? await child.write(store, `${path}/${name}`, tree.find(name)) : child;
      return [name, entry ?? undefined] as const;
    });
    const bytes = tree.with(await Promise.all(entries));
    if (bytes.length) return store.keep(path, bytes);
    // To remove something from below a file is to remove nothing.
    return this.#onlyRemoves && !isFolder(base) ? base : undefined;
  }
}
