import { isUtf8 } from 'node:buffer';
import { decodeLegacy } from '../../text/legacy.js';

const NON_ASCII = /[\x80-\xff]+/g;
const SEQUENCE_OR_BYTE =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

const bytesOf = (latin1: string) => Buffer.from(latin1, 'latin1');

/**
 * A line that is not UTF-8: one saved in a legacy code page, or UTF-8 with stray bytes in it. Each line
 * is judged alone, so its text never depends on how much of the file had been written.
 */
export function decodeMixed(bytes: Buffer): string {
  const latin1 = bytes.toString('latin1');
  const hasUtf8 = latin1.match(NON_ASCII)?.some((run) => isUtf8(bytesOf(run)));
  if (!hasUtf8) return decodeLegacy(bytes);
  return latin1.replace(SEQUENCE_OR_BYTE, (match) =>
    match.length > 1 ? bytesOf(match).toString() : decodeLegacy(bytesOf(match), 'windows-1252'),
  );
}
