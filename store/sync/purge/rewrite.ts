import { posix } from 'node:path';
import { PackWriter } from '../../git/pack-writer.js';
import { git } from '../../git/run.js';
import type { Snapshot } from '../../git/snapshot.js';
import { TreeBytes } from '../../git/tree-bytes.js';
import {
  folderEntry,
  hashFunctionFor,
  isFolder,
  isSubmodule,
  missingObject,
  objectId,
  type ObjectType,
  readExisting,
  readTree,
  sameEntry,
  type TreeEntry,
} from '../../git/trees.js';
import type { Ledger } from '../../ledger/ledger.js';
import { PURGES } from '../../ledger/purges.js';
import { redactedKindOf, unitOf } from '../../records/kinds.js';
import { type Fingerprints, purgedFinder } from '../../redact/fingerprints.js';
import { Hider, withoutCutWords } from './hide.js';

/** What takes the place of each of a folder's entries that holds a purged text, by its old name. */
type Replacements = Map<string, { name: string; entry: TreeEntry }>;

const SIGNATURE_HEADER = /^(gpgsig|gpgsig-sha256|mergetag) .*\n( .*\n)*/gm;
const TAG_SIGNATURE = /^-----BEGIN (PGP|SSH|SIGNED) [^]*/m;

/**
 * Makes commits again without the purged texts. The same commit gives the same new one in every clone, so a
 * clone that rewrites its old history arrives at the remote's new one. No ref moves.
 */
export class Rewriter {
  readonly hider: Hider;
  /** The new id of each commit and tag that had to change. */
  readonly rewritten = new Map<string, string>();
  /** The files that held a purged text in any version, by their new paths. */
  readonly paths = new Set<string>();
  readonly #blobs = new Map<string, string>();
  /** The last version of each folder, since the next one differs from it in few entries. */
  readonly #folders = new Map<string, { tree: TreeBytes; replacements: Replacements }>();
  #pack: PackWriter | undefined;
  #storesNothing = false;

  /** `clean` are commits known to hold no purged text. Their files and their history are not read. */
  constructor(
    private readonly ledger: Ledger,
    purges: readonly Fingerprints[],
    private readonly clean: readonly Snapshot[] = [],
  ) {
    this.hider = new Hider(purgedFinder(purges));
  }

  newId = (id: string) => this.rewritten.get(id) ?? id;

  /** `tips` are ids of commits or tags. The new objects are stored once this resolves. */
  async rewrite(tips: readonly string[]) {
    const known = this.clean.flatMap(({ commit }) => (commit ? `^${commit}` : []));
    const input = [...tips, ...known, ''].join('\n');
    const listed = await git(this.ledger.dir, ['rev-list', '--topo-order', '--reverse', '--stdin'], {
      input,
    });
    await this.#storing(async () => {
      for (const id of listed.split('\n').filter(Boolean)) await this.#commit(id);
      for (const id of tips) await this.#tag(id);
    });
  }

  /** Fills `rewritten` and `paths` as `rewrite` does, and leaves the repository as it is. */
  search(tips: readonly string[]) {
    this.#storesNothing = true;
    return this.rewrite(tips);
  }

  /** One file or folder by itself. */
  rewriteEntry(path: string, entry: TreeEntry) {
    return this.#storing(() => this.#entry(path, entry));
  }

  async #storing<T>(work: () => Promise<T>) {
    try {
      const result = await work();
      await this.#finishPack();
      return result;
    } finally {
      this.#pack?.discard();
    }
  }

  async #finishPack() {
    const pack = this.#pack;
    this.#pack = undefined;
    await pack?.finish();
  }

  async #store(type: ObjectType, content: Buffer, oldId: string) {
    const id = objectId(type, content, hashFunctionFor(oldId));
    if (this.#storesNothing) return id;
    if (this.#pack?.isFull) await this.#finishPack();
    (this.#pack ??= await PackWriter.open(this.ledger.dir)).add(id, content, type);
    return id;
  }

  async #commit(id: string) {
    const { headers, message } = splitHeaders(await readExisting(this.ledger.objects, id));
    const [, tree = ''] = /^tree (\w+)/.exec(headers) ?? [];
    const root = await this.#entry('', folderEntry(tree));
    const next = this.#hideInNames(headers)
      .replace(tree, root.id)
      .replace(/(?<=^parent )\w+/gm, this.newId);
    const hidden = this.hider.file(message);
    if (next === headers && hidden === message) return;
    // Signing it again would put this person's word on what somebody else wrote, such as an approval.
    const content = joinHeaders(next.replace(SIGNATURE_HEADER, ''), hidden);
    this.rewritten.set(id, await this.#store('commit', content, id));
  }

  async #tag(id: string) {
    const object = await this.ledger.objects.read(id);
    if (!object) throw missingObject(id);
    if (object.type !== 'tag') return;
    const { headers, message } = splitHeaders(object.content);
    await this.#tag(/^object (\w+)/.exec(headers)?.[1] ?? '');
    const next = this.#hideInNames(headers).replace(/(?<=^object )\w+/, this.newId);
    const hidden = this.hider.file(message);
    if (next === headers && hidden === message) return;
    const unsigned = Buffer.from(hidden.toString('latin1').replace(TAG_SIGNATURE, ''), 'latin1');
    this.rewritten.set(id, await this.#store('tag', joinHeaders(next, unsigned), id));
  }

  #hideInNames(headers: string) {
    return headers.replace(/(?<=^(?:author|committer|tagger) ).*>/gm, (person) =>
      this.hider.file(Buffer.from(person, 'latin1')).toString('latin1'),
    );
  }

  async #entry(path: string, entry: TreeEntry): Promise<TreeEntry> {
    if (path === PURGES || isSubmodule(entry)) return entry;
    for (const snapshot of this.clean) if (sameEntry(await snapshot.entry(path), entry)) return entry;
    const id = isFolder(entry) ? await this.#folder(path, entry.id) : await this.#file(path, entry.id);
    return { ...entry, id };
  }

  async #file(path: string, id: string) {
    let newId = this.#blobs.get(id);
    if (newId === undefined) {
      const bytes = await readExisting(this.ledger.objects, id);
      const hidden = this.hider.file(bytes);
      newId = hidden === bytes ? id : await this.#store('blob', hidden, id);
      this.#blobs.set(id, newId);
    }
    if (newId !== id) this.paths.add(this.hider.text(path));
    return newId;
  }

  async #folder(path: string, id: string) {
    const tree = await readTree(this.ledger.objects, id);
    const last = this.#folders.get(path);
    const replacements: Replacements = new Map(last?.replacements);
    const [gone, fresh] = (last?.tree ?? new TreeBytes()).apartFrom(tree);
    for (const name of gone.keys()) replacements.delete(name);
    for (const [oldName, old] of fresh) {
      const name = this.hider.text(oldName);
      const entry = await this.#entry(posix.join(path, oldName), old);
      if (name !== oldName) this.paths.add(this.hider.text(posix.join(path, oldName)));
      if (name !== oldName || entry.id !== old.id) replacements.set(oldName, { name, entry });
    }
    this.#folders.set(path, { tree, replacements });
    if (replacements.size === 0) return id;
    const previews = await this.#withoutCutWords(path, tree);
    return this.#store('tree', tree.with(changesFor(tree, new Map([...replacements, ...previews]))), id);
  }

  async #withoutCutWords(folder: string, tree: TreeBytes): Promise<Replacements> {
    const replacements: Replacements = new Map();
    const previews = unitOf(`${folder}/`) === folder ? redactedKindOf(folder)?.derived?.previews : undefined;
    for (const [name, entry] of previews ? tree.all() : []) {
      if (!previews?.test(name) || isFolder(entry)) continue;
      const hidden = withoutCutWords(this.hider.file(await readExisting(this.ledger.objects, entry.id)));
      replacements.set(name, { name, entry: { ...entry, id: await this.#store('blob', hidden, entry.id) } });
    }
    return replacements;
  }
}

/** Two names that differed only in a purged text are told apart by a number. */
function changesFor(tree: TreeBytes, replacements: Replacements) {
  const changes = new Map<string, TreeEntry | undefined>();
  for (const [oldName, { name, entry }] of [...replacements].sort(([a], [b]) => (a < b ? -1 : 1))) {
    let free = name;
    for (let count = 2; name !== oldName && (changes.has(free) || tree.find(free)); count++)
      free = `${count}-${name}`;
    changes.set(oldName, undefined).set(free, entry);
  }
  return [...changes];
}

/** The headers are Latin-1, which gives every byte back as it was. */
function splitHeaders(content: Buffer) {
  const end = content.indexOf('\n\n') + 1 || content.length;
  return { headers: content.toString('latin1', 0, end), message: content.subarray(end) };
}

const joinHeaders = (headers: string, message: Buffer) =>
  Buffer.concat([Buffer.from(headers, 'latin1'), message]);
