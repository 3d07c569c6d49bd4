import { FastImport } from '../git/fast-import.js';
import { blobId, FILE_MODE, type TreeEntry } from '../git/trees.js';
import type { Redacted } from '../redact/types.js';
import { checkStorable } from './paths.js';

declare const stored: unique symbol;

/** Redacted content that the repository already holds. */
export type StoredBlob = TreeEntry & { readonly [stored]: true };

/** A file of a commit was redacted when it was written, so it may be kept or moved as it is. */
export const asStored = ({ id, mode }: TreeEntry) => ({ id, mode }) as StoredBlob;

/** Streams content into the repository ahead of a transaction, so that bulk writes need neither memory nor the lock. */
export class BlobWriter {
  #stream: FastImport | undefined;

  constructor(
    private readonly dir: string,
    /** Any object id of the repository, which tells its hash function. */
    private readonly likeId: string,
  ) {}

  /** The blob may be given to a transaction once `finish` has resolved. */
  async add(path: string, content: Redacted): Promise<StoredBlob> {
    const bytes = Buffer.from(content);
    checkStorable(path, bytes.length);
    await (this.#stream ??= new FastImport(this.dir)).sendData('blob\n', bytes);
    return asStored({ id: blobId(bytes, this.likeId), mode: FILE_MODE });
  }

  async finish() {
    const stream = this.#stream;
    this.#stream = undefined;
    await stream?.finish();
  }
}
