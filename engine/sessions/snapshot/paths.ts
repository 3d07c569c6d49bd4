// A file's name need not be UTF-8. A raw path holds its bytes, one to a character, and so loses none.
import fs from 'node:fs';
import { codeOf } from '../../../store/base/errors.js';

export const RAW = 'latin1';

export const onDisk = (top: string, raw: string) =>
  Buffer.concat([Buffer.from(`${top}/`), Buffer.from(raw, RAW)]);

export const readable = (raw: string) => Buffer.from(raw, RAW).toString();

/** As git reads paths with `-z --stdin`. */
export const pathList = (raws: readonly string[]) => Buffer.from(raws.map((raw) => `${raw}\0`).join(''), RAW);

export function statOf(top: string, raw: string) {
  try {
    return fs.lstatSync(onDisk(top, raw), { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}
