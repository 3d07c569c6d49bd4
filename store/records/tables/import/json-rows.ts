import { isObject, type Json, type JsonObject, tryParseJson } from '../../../base/json.js';
import { parseExactly, quoteLongIntegers } from '../../../base/text/exact-json.js';
import { cannotImport, type Sheet } from './sheet.js';

interface Item {
  number: number;
  value: Json | undefined;
}

/** A list of objects, an object that holds one such list, or one object on each line. */
export async function readJsonRows(text: string): Promise<Sheet> {
  const positions = new Map<string, number>();
  const rows = (await itemsOf(text)).map(({ number, value }) => {
    if (!isObject(value)) {
      throw cannotImport(`Row ${number} is not a JSON object.`, 'Write each row like {"name": "…"}.', {
        row: number,
      });
    }
    const cells: (Json | undefined)[] = [];
    for (const [key, cell] of Object.entries(value)) {
      if (!positions.has(key)) positions.set(key, positions.size);
      cells[positions.get(key) ?? 0] = cell;
    }
    return { number, cells };
  });
  return { headers: [...positions.keys()], rows, notes: [] };
}

async function itemsOf(text: string): Promise<Item[]> {
  const firstLine = /^\s*(\{.*\}),?[ \t]*[\r\n]\s*\S/.exec(text)?.[1];
  if (firstLine && tryParseJson(firstLine) !== undefined) {
    return text
      .split(/\r\n?|\n/)
      .flatMap((line, at) =>
        line.trim() ? [{ number: at + 1, value: parseExactly(line.replace(/,\s*$/, '')) }] : [],
      );
  }
  const whole = parseExactly(text) ?? (await parseLoosely(text));
  const list = Array.isArray(whole) ? whole : (isObject(whole) && wrappedRows(whole)) || [whole];
  return list.map((value, at) => ({ number: at + 1, value }));
}

/** As `table query --json` and most APIs wrap them. */
function wrappedRows(document: JsonObject) {
  const list = document.rows ?? document.data ?? document.items ?? document.records ?? document.results;
  return Array.isArray(list) && list.every(isObject) && !('id' in document) ? list : undefined;
}

/** Comments and trailing commas are let through. */
async function parseLoosely(text: string): Promise<Json> {
  const { parse, printParseErrorCode } = await import('jsonc-parser');
  const errors: Parameters<typeof parse>[1] & {} = [];
  const exact = quoteLongIntegers(text);
  const value = parse(exact, errors, { allowTrailingComma: true }) as Json;
  const [error] = errors;
  if (!error) return value;
  const line = exact.slice(0, error.offset).split(/\r\n?|\n/).length;
  const reason = printParseErrorCode(error.error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  throw cannotImport(`Line ${line} is not valid JSON: ${reason}.`, 'Correct that line.', { line });
}
