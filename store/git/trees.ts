import { createHash } from 'node:crypto';
import { DaybookError } from '../base/errors.js';
import type { ObjectReader } from './objects.js';
import { FOLDER_MODE, TreeBytes, type TreeEntry } from './tree-bytes.js';

export const FILE_MODE = '100644';

export type { TreeEntry };

export type Tree = ReadonlyMap<string, TreeEntry>;

/** A file that differs between two trees. `before` is absent if it is new, `after` if it is gone. */
export interface Change {
  path: string;
  before?: TreeEntry;
  after?: TreeEntry;
}

export const isFolder = (entry: TreeEntry | undefined) => entry?.mode === FOLDER_MODE;
export const isSubmodule = ({ mode }: TreeEntry) => mode === '160000';
export const folderEntry = (id: string): TreeEntry => ({ id, mode: FOLDER_MODE });

export const hashFunctionFor = (id: string) => (id.length === 64 ? 'sha256' : 'sha1');

export type ObjectType = 'commit' | 'tree' | 'blob' | 'tag';

export const objectId = (type: ObjectType, content: string | Buffer, hashFunction: string) =>
  createHash(hashFunction)
    .update(`${type} ${Buffer.byteLength(content)}\0`)
    .update(content)
    .digest('hex');

/** The id that git gives this content, in a repository whose ids look like `likeId`. */
export const blobId = (content: string | Buffer, likeId: string) =>
  objectId('blob', content, hashFunctionFor(likeId));

export async function readExisting(objects: ObjectReader, id: string): Promise<Buffer> {
  const object = await objects.read(id);
  if (object) return object.content;
  throw missingObject(id);
}

export const missingObject = (id: string) =>
  new DaybookError('missing-object', {
    message: `The ledger's repository lacks the object ${id}.`,
    fix: 'Run `git fsck` there to see the damage. A fresh clone of the remote restores what was pushed.',
  });

export const readTree = async (objects: ObjectReader, id: string) =>
  new TreeBytes(await readExisting(objects, id), id.length / 2);

/** Anything but a folder is an empty one. */
export const openFolder = async (objects: ObjectReader, entry: TreeEntry | undefined) =>
  entry && isFolder(entry) ? readTree(objects, entry.id) : new TreeBytes();

/** The files that differ between two entries at `path`. Folders with the same id are never opened. */
export async function diffEntries(
  objects: ObjectReader,
  path: string,
  before: TreeEntry | undefined,
  after: TreeEntry | undefined,
): Promise<Change[]> {
  if (sameEntry(before, after)) return [];
  const asFile = (entry?: TreeEntry) => (isFolder(entry) ? undefined : entry);
  const own: Change[] =
    asFile(before) || asFile(after) ? [{ path, before: asFile(before), after: asFile(after) }] : [];
  if (!isFolder(before) && !isFolder(after)) return own;

  const [earlier, later] = await Promise.all([openFolder(objects, before), openFolder(objects, after)]);
  const [was, now] = earlier.apartFrom(later);
  const differing = [...new Set([...was.keys(), ...now.keys()])];
  const inside = differing.map((name) =>
    diffEntries(objects, path ? `${path}/${name}` : name, was.get(name), now.get(name)),
  );
  return own.concat((await Promise.all(inside)).flat());
}

export const sameEntry = (a?: TreeEntry, b?: TreeEntry) => a?.id === b?.id && a?.mode === b?.mode;
