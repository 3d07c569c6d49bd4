import { PackWriter } from '../git/pack-writer.js';
import { blobId, FILE_MODE, type TreeEntry } from '../git/trees.js';
import type { Redacted, RedactedBytes } from '../redact/types.js';
import type { Ledger } from './ledger.js';
import { checkStorable } from './paths.js';

declare const stored: unique symbol;

/** Redacted content that the repository already holds. */
export type StoredBlob = TreeEntry & { readonly [stored]: true };

/** A file of a commit was redacted when it was written, so it may be kept or moved as it is. */
export const asStored = ({ id, mode }: TreeEntry) => ({ id, mode }) as StoredBlob;

export type BlobSink = Pick<BlobWriter, 'add'>;

/** Streams content into the repository ahead of a transaction, so that bulk writes need neither memory nor the lock. */
export class BlobWriter {
  #pack: PackWriter | undefined;

  /** With no `dir`, nothing is stored: a dry run. */
  constructor(
    private readonly dir: string | undefined,
    /** Any object id of the repository, which tells its hash function. */
    private readonly likeId: string,
  ) {}

  /** The blob may be given to a transaction once `finish` has resolved. `known` ids are already stored. */
  async add(
    path: string,
    content: Redacted | RedactedBytes,
    known?: ReadonlySet<string>,
  ): Promise<StoredBlob> {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    checkStorable(path, bytes.length);
    const id = blobId(bytes, this.likeId);
    if (this.dir && !known?.has(id)) {
      if (this.#pack?.isFull) await this.finish();
      (this.#pack ??= await PackWriter.open(this.dir)).add(id, bytes);
    }
    return asStored({ id, mode: FILE_MODE });
  }

  async finish() {
    const pack = this.#pack;
    this.#pack = undefined;
    await pack?.finish();
  }
}

/** Runs `work`, and returns once all that it added is in the repository. */
export async function withBlobs<T>(ledger: Ledger, work: (blobs: BlobSink) => Promise<T>): Promise<T> {
  const blobs = new BlobWriter(ledger.dir, (await ledger.head()).commit ?? '');
  try {
    return await work(blobs);
  } finally {
    await blobs.finish();
  }
}
