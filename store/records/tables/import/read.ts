import { isUtf8 } from 'node:buffer';
import { MAX_IMPORT_BYTES, MB } from '../../../base/limits.js';
import { withoutCodeFence } from '../../../base/text/code-fence.js';
import { decodeText, sniffUnicode } from '../../../base/text/decode.js';
import { readDelimited } from './delimited.js';
import { readJsonRows } from './json-rows.js';
import { cannotImport, type ReadingOptions, type Sheet } from './sheet.js';

const WORKBOOK_STARTS = ['504b0304', 'd0cf11e0'];

export function checkImportSize(bytes: number) {
  if (bytes <= MAX_IMPORT_BYTES) return;
  throw cannotImport(
    `The file is larger than the limit of ${MAX_IMPORT_BYTES / MB} MB.`,
    'Split it, and import each part.',
  );
}

/** Reads CSV, TSV, JSON or JSON Lines, told apart by content. `known` are the table's columns, if it exists. */
export async function readSheet(
  bytes: Buffer,
  known: readonly string[],
  options: ReadingOptions,
): Promise<Sheet> {
  checkImportSize(bytes.length);
  if (WORKBOOK_STARTS.includes(bytes.toString('hex', 0, 4))) {
    throw cannotImport(
      'The file is a workbook or an archive, not text.',
      'Save the sheet as CSV, and import that.',
    );
  }
  const { text: decoded, notes } = await decode(bytes, options);
  const text = withoutCodeFence(decoded);
  if (!text.trim()) throw cannotImport('The file is empty.', 'Check the export that made it.');
  const isJson =
    options.delimiter === undefined &&
    /^(\s|\/\/.*\n)*(\{\s*("|\}|\/\/)|\[\s*([{\]]|\/\/))/.test(text.slice(0, 4096));
  const sheet = isJson ? await readJsonRows(text) : readDelimited(text, known, options);
  const rows = sheet.rows.filter(({ number }) => !options.skipRow?.includes(number));
  return { ...sheet, rows, notes: [...notes, ...sheet.notes] };
}

async function decode(bytes: Buffer, { encoding }: ReadingOptions) {
  if (encoding || sniffUnicode(bytes) !== 'utf-8' || isUtf8(bytes)) {
    return { text: await decodeText(bytes, encoding), notes: [] };
  }
  const guess = (await import('../../../base/text/legacy.js')).decodeLegacy(bytes);
  if (guess.rivals.length === 0) {
    return {
      text: guess.text,
      notes: [`The file was read as ${guess.encoding}. If that is wrong, use --encoding.`],
    };
  }
  throw cannotImport(
    `The file is not UTF-8, and its encoding could be any of: ${[guess.encoding, ...guess.rivals].join(', ')}.`,
    'Name it with --encoding, or save the file as UTF-8.',
  );
}
