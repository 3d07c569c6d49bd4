import { isObject, tryParseJson } from '../../base/json.js';
import type { SourceRecord } from '../types.js';

/**
 * The whole records at either end of a line, and the text between them. Extra data after a record
 * leaves one at the start; a writer that died in mid-line leaves its successor's at the end.
 */
export function salvage(line: string) {
  const leading: SourceRecord[] = [];
  const trailing: SourceRecord[] = [];
  let rest = line;
  for (let record = firstRecord(rest); record; record = firstRecord(rest)) {
    leading.push(record);
    rest = rest.slice(record.line.length).trimStart();
  }
  for (let record = lastRecord(rest); record; record = lastRecord(rest)) {
    trailing.push(record);
    rest = rest.slice(0, -record.line.length).trimEnd();
  }
  return { leading, damaged: rest, trailing: trailing.reverse() };
}

function firstRecord(text: string) {
  return text.startsWith('{') ? parsed(text.slice(0, matchingBrace(text, 0, 1) + 1)) : undefined;
}

function lastRecord(text: string) {
  const start = text.endsWith('}') ? matchingBrace(text, text.length - 1, -1) : -1;
  const record = start > 0 ? parsed(text.slice(start)) : undefined;
  // An object in a value's position is a piece of the broken record, unless it has a time of its own.
  const isInValuePosition = /[:,[]/.test(text.slice(0, start).trimEnd().slice(-1));
  return isInValuePosition && !record?.value.timestamp ? undefined : record;
}

function parsed(line: string): SourceRecord | undefined {
  const value = tryParseJson(line);
  return isObject(value) && Object.keys(value).length > 0 ? { line, value } : undefined;
}

/** Where the brace at `from` is matched, looking forwards or backwards; -1 if nowhere. */
function matchingBrace(text: string, from: number, step: 1 | -1) {
  let depth = 0;
  let isInString = false;
  for (let at = from; at >= 0 && at < text.length; at += step) {
    const character = text[at];
    if (character === '"' && !isEscaped(text, at)) isInString = !isInString;
    if (isInString || (character !== '{' && character !== '}')) continue;
    depth += character === '{' ? 1 : -1;
    if (depth === 0) return at;
  }
  return -1;
}

function isEscaped(text: string, at: number) {
  let backslashes = 0;
  while (text[at - backslashes - 1] === '\\') backslashes++;
  return backslashes % 2 === 1;
}
