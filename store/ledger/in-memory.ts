// Lets the queries read files that are not committed, and may never be, without writing anything to disk.
import type { GitObject, ObjectReader } from '../git/objects.js';
import { Snapshot } from '../git/snapshot.js';
import { TreeDraft } from '../git/tree-draft.js';
import {
  FILE_MODE,
  folderEntry,
  hashFunctionFor,
  objectId,
  type ObjectType,
  openFolder,
} from '../git/trees.js';
import { asStored, type BlobSink, type StoredBlob } from './blobs.js';
import { Ledger } from './ledger.js';

/** Takes redacted content as a repository would. What it lacks, it reads from the real one. */
class ObjectsInMemory implements ObjectReader {
  readonly #added = new Map<string, GitObject>();

  constructor(
    private readonly real: ObjectReader,
    private readonly likeId: string,
  ) {}

  add(type: ObjectType, content: string | Buffer) {
    const id = objectId(type, content, hashFunctionFor(this.likeId));
    this.#added.set(id, { id, type, content: Buffer.from(content) });
    return id;
  }

  read = async (name: string) => this.#added.get(name.replace('^{commit}', '')) ?? this.real.read(name);

  close = () => this.#added.clear();
}

/** A ledger with the settings of a real one, and no files but those that it is given. */
export class LedgerInMemory extends Ledger {
  override readonly isOnDisk = false;
  declare readonly objects: ObjectsInMemory;
  #head: Snapshot;

  /** `likeId` is any object id of the real ledger, which tells its hash function. */
  constructor(real: Ledger, likeId: string) {
    super(real.repository, new ObjectsInMemory(real.objects, likeId));
    this.settings = (section) => real.settings(section);
    this.#head = Snapshot.empty(this.objects);
  }

  readonly blobs: BlobSink = {
    add: (_path, content) =>
      Promise.resolve(asStored({ id: this.objects.add('blob', content), mode: FILE_MODE })),
  };

  override head = () => Promise.resolve(this.#head);

  /** `files` are by their paths within `folder`. */
  async hold(folder: string, files: ReadonlyMap<string, StoredBlob>) {
    const { objects } = this;
    const draft = new TreeDraft();
    for (const [path, blob] of files) draft.set(`${folder}/${path}`.split('/'), blob);
    const root = await draft.write(
      {
        open: (_, entry) => openFolder(objects, entry),
        keep: (_, tree) => folderEntry(objects.add('tree', tree)),
      },
      '',
      undefined,
    );
    const commit = objects.add('commit', `tree ${root?.id}\ncommitter Daybook <> 0 +0000\n\n`);
    this.#head = (await Snapshot.at(objects, commit)) ?? this.#head;
  }
}
