// Text that is not Unicode, or not all of it.
import { isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { usageError } from '../errors.js';

const WESTERN = 'windows-1252';
const SURE = 50;
const SAMPLE_BYTES = 64_000;
const NON_ASCII = /[\x80-\xff]+/g;
const SEQUENCE_OR_BYTE =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

// What each code page's own languages look like. Statistics need more text than a short file has.
const LOOKS_RIGHT: Record<string, (text: string) => boolean> = {
  [WESTERN]: (text) =>
    !/[ƒ†‡ˆ˜¤¦¨¬¯¸\uFFFD]|‚[^ -~]|[À-ÿ]{4}|[¡-¿]{2}[À-ÿ]|[À-ÿ][¡-¿]{2}|[À-ÿ][¡-¿][À-ÿ]/.test(text),
  'windows-1251': (text) =>
    /^(?:[\0-~«»№–—]|(?<![а-яёa-z])[А-ЯЁІЇЄ]|[а-яёіїє])*$/.test(text) && /[а-я]{2}/.test(text),
  shift_jis: (text) => /[ぁ-ヿ]/.test(text) && !/[｡-ﾟ\uFFFD]/.test(text),
  cp949: (text) => /^[\0-~가-힣]*$/.test(text),
  gb18030: (text) => /^[\0-~一-鿿\u3000-〗！-～“”‘’…—à-ü]*$/.test(text),
};

const bytesOf = (latin1: string) => Buffer.from(latin1, 'latin1');

export function decodeAs(bytes: Buffer, encoding: string): string {
  if (iconv.encodingExists(encoding)) return iconv.decode(bytes, encoding);
  throw usageError('That encoding is unknown.', 'Name one such as utf-8, windows-1252 or shift_jis.');
}

/** Reads a legacy code page, or UTF-8 with stray bytes in it. `rivals` are code pages that fit as well. */
export function decodeLegacy(bytes: Buffer): { text: string; encoding: string; rivals: string[] } {
  const latin1 = bytes.toString('latin1');
  const runs = (latin1.match(NON_ASCII) ?? []).slice(0, 1000);
  if (runs.filter((run) => isUtf8(bytesOf(run))).length * 2 >= runs.length) {
    const decode = (match: string) =>
      match.length > 1 ? bytesOf(match).toString() : decodeAs(bytesOf(match), WESTERN);
    const text = latin1.replace(SEQUENCE_OR_BYTE, decode).replace(/^\uFEFF/, '');
    return { text, encoding: `utf-8 with some ${WESTERN}`, rivals: [] };
  }
  const [encoding = WESTERN, ...rivals] = candidatesFor(latin1);
  return { text: decodeAs(bytes, encoding), encoding, rivals };
}

function candidatesFor(latin1: string): string[] {
  const words = latin1.match(/[@-~]{0,20}[\x80-\xff][@-~\x80-\xff]*/g) ?? [];
  const sample = bytesOf(
    words
      .join(' ')
      .slice(0, SAMPLE_BYTES)
      .replace(/(?<=.{1000}) \S*$/s, ''),
  );
  const fitting = Object.keys(LOOKS_RIGHT).filter((name) => LOOKS_RIGHT[name]?.(decodeAs(sample, name)));
  const isLatin = fitting[0] === WESTERN;
  const [best] = analyse(isLatin ? bytesOf(latin1.slice(0, SAMPLE_BYTES)) : sample).filter(
    ({ name }) => !name.startsWith('UTF') && iconv.encodingExists(name),
  );
  const detected = best && best.confidence >= SURE && best.name !== 'ISO-8859-1' ? best.name : undefined;
  if (isLatin) return [detected && /^(ISO-8859-[29]|windows-125[04])$/i.test(detected) ? detected : WESTERN];
  if (fitting.length === 1 || ['windows-1251', 'shift_jis'].includes(fitting[0] ?? ''))
    return fitting.slice(0, 1);
  if (fitting.length === 0) return detected ? [detected] : [WESTERN, 'windows-1250', 'big5', 'euc-jp'];
  // All Korean also reads as Chinese, but only a few Chinese characters in a row read as Korean.
  return new Set(decodeAs(sample, 'cp949').match(/[가-힣]/g)).size > 15 ? ['cp949'] : fitting.toReversed();
}
