// The very bytes and modes of all that a rewind touches. They are kept beside git's objects, where no filter
// changes them and no push sends them.
import fs from 'node:fs';
import { join } from 'node:path';
import { DaybookError } from '../../../store/base/errors.js';
import { readState, writeState } from '../../../store/base/state-files.js';
import { lineageOf } from '../../../store/records/kind/paths.js';
import { onDisk, RAW, readable, statOf } from '../snapshot/paths.js';

/** What stands at a raw path. The content of a file is kept under its position in the list. */
export interface Item {
  path: string;
  kind: 'file' | 'link' | 'folder' | 'absent';
  mode?: number;
  /** Where a link leads. */
  target?: string;
}

const LIST = 'items.json';

export const isLeaf = (item: Item | undefined) => item?.kind === 'file' || item?.kind === 'link';

const inTheWay = (path: string, what: string) =>
  new DaybookError('cannot-rewind', {
    message: `${readable(path)} is ${what}, and rewinding would write over it. Nothing was changed.`,
    fix: 'Move it elsewhere first.',
  });

function itemAt(top: string, path: string): Item {
  const stat = statOf(top, path);
  if (!stat) return { path, kind: 'absent' };
  if (stat.isSymbolicLink()) return { path, kind: 'link', target: fs.readlinkSync(onDisk(top, path), RAW) };
  if (!stat.isFile() && !stat.isDirectory()) throw inTheWay(path, 'a pipe, a socket or a device');
  if (stat.isDirectory() && statOf(top, `${path}/.git`)) throw inTheWay(path, 'a repository of its own now');
  return { path, kind: stat.isFile() ? 'file' : 'folder', mode: stat.mode & 0o7777 };
}

/** By path, outermost first: what stands at these paths, above them, and within those that are `replaced`. */
export function listItems(top: string, replaced: readonly string[], others: readonly string[]) {
  const items = new Map<string, Item>();
  function note(path: string) {
    let isReal = true;
    for (const part of lineageOf(path)) {
      // Nothing stands below a link, wherever it leads.
      const item: Item = items.get(part) ?? (isReal ? itemAt(top, part) : { path: part, kind: 'absent' });
      items.set(part, item);
      isReal = item.kind === 'folder';
    }
    return isReal;
  }
  function noteWithin(path: string) {
    if (note(path)) for (const name of fs.readdirSync(onDisk(top, path), RAW)) noteWithin(`${path}/${name}`);
  }
  replaced.forEach(noteWithin);
  others.forEach(note);
  return items;
}

export function saveCopy(top: string, items: readonly Item[], folder: string) {
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  items.forEach(({ path, kind }, at) => {
    if (kind !== 'file') return;
    const copy = join(folder, String(at));
    fs.copyFileSync(onDisk(top, path), copy, fs.constants.COPYFILE_FICLONE);
    fs.chmodSync(copy, 0o600);
    const descriptor = fs.openSync(copy, 'r+');
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
  });
  writeState(join(folder, LIST), items);
}

export const itemsSavedIn = (folder: string) => readState<Item[]>(join(folder, LIST));

/** Puts every item back. A folder where there was nothing stays if it holds other files. */
export function restoreCopy(top: string, folder: string) {
  const items = itemsSavedIn(folder) ?? [];
  const present = listItems(
    top,
    [],
    items.map(({ path }) => path),
  );
  for (const { path, kind } of items.toReversed()) {
    const found = present.get(path);
    if (isLeaf(found)) fs.rmSync(onDisk(top, path), { force: true });
    else if (found?.kind === 'folder' && kind === 'absent') removeIfEmpty(top, path);
    else if (found?.kind === 'folder' && kind !== 'folder') fs.rmSync(onDisk(top, path), { recursive: true });
  }
  items.forEach(({ path, kind, mode = 0, target = '' }, at) => {
    const place = onDisk(top, path);
    if (kind === 'link') fs.symlinkSync(Buffer.from(target, RAW), place);
    if (kind === 'file') fs.copyFileSync(join(folder, String(at)), place, fs.constants.COPYFILE_FICLONE);
    if (kind === 'file' || (kind === 'folder' && fs.mkdirSync(place, { recursive: true })))
      fs.chmodSync(place, mode);
  });
}

export function removeIfEmpty(top: string, path: string) {
  if (statOf(top, path)?.isDirectory() && fs.readdirSync(onDisk(top, path)).length === 0)
    fs.rmdirSync(onDisk(top, path));
}
