import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { usageError } from '../errors.js';

// Detection is unreliable on short files, where Western text is by far the likeliest.
const WESTERN = 'windows-1252';
const SURE = 50;

export function decodeLegacy(bytes: Buffer, encoding = detect(bytes)): string {
  if (iconv.encodingExists(encoding)) return iconv.decode(bytes, encoding);
  throw usageError('That encoding is unknown.', 'Name one such as utf-8, windows-1252 or shift_jis.');
}

function detect(bytes: Buffer): string {
  const best = analyse(bytes).find(({ name }) => !name.startsWith('UTF') && iconv.encodingExists(name));
  return best && best.confidence >= SURE && best.name !== 'ISO-8859-1' ? best.name : WESTERN;
}
