import { isUtf8 } from 'node:buffer';
import { DaybookError } from '../errors.js';

export type UnicodeEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** What a file's first bytes say of it: a byte-order mark, or the zero bytes of unmarked UTF-16. */
export function sniffUnicode(head: Uint8Array): UnicodeEncoding {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const sample = head.subarray(0, 512);
  const zerosAt = (parity: number) => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const even = zerosAt(0);
  const odd = zerosAt(1);
  if (odd > sample.length / 8 && even < odd / 8) return 'utf-16le';
  if (even > sample.length / 8 && odd < even / 8) return 'utf-16be';
  return 'utf-8';
}

/** The text of a file that a person saved, without its byte-order mark. A legacy code page is detected. */
export async function decodeText(bytes: Uint8Array, encoding?: string): Promise<string> {
  const unicode = sniffUnicode(bytes);
  if (!encoding && (unicode !== 'utf-8' || isUtf8(bytes))) return new TextDecoder(unicode).decode(bytes);
  const { decodeAs, decodeLegacy } = await import('./legacy.js');
  if (encoding) return decodeAs(Buffer.from(bytes), encoding);
  const { text, ...guess } = decodeLegacy(Buffer.from(bytes));
  if (guess.rivals.length === 0) return text;
  throw new DaybookError('unknown-encoding', {
    message: `The file is not UTF-8, and its encoding could be any of: ${[guess.encoding, ...guess.rivals].join(', ')}.`,
    fix: 'Save it as UTF-8, then try again.',
  });
}
