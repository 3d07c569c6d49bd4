// Records come from other programs, so any field may be missing or of another type.
import { unescape } from 'node:querystring';
import { isObject, type Json, type JsonObject, tryParseJson } from '../base/json.js';

type Field = Json | undefined;

const NOTHING: JsonObject = Object.freeze({});

export const objectOf = (field: Field): JsonObject => (isObject(field) ? field : NOTHING);

export const objectsOf = (field: Field): JsonObject[] => (Array.isArray(field) ? field.filter(isObject) : []);

/** The blocks of a message's content, which may be a plain string. */
export const blocksOf = (content: Field): JsonObject[] =>
  typeof content === 'string' ? [{ text: content }] : objectsOf(content);

/** Undefined for an empty string too. */
export const stringOf = (field: Field) => (typeof field === 'string' && field ? field : undefined);

export const numberOf = (field: Field) => (typeof field === 'number' ? field : undefined);

export function countOf(field: Field) {
  const count = typeof field === 'string' ? Number(field) : field;
  return typeof count === 'number' && count > 0 && count <= Number.MAX_SAFE_INTEGER ? Math.round(count) : 0;
}

/** For showing a value of unknown form. */
export const shownText = (field: Field) =>
  field === undefined || field === null ? '' : typeof field === 'string' ? field : JSON.stringify(field);

/** The path of a `file:` URL written on any system. */
export function pathOfUrl(field: Field) {
  const url = stringOf(field) ?? '';
  if (!url.startsWith('file:') || !URL.canParse(url)) return undefined;
  return unescape(new URL(url).pathname).replace(/^\/(?=[A-Za-z]:)/, '');
}

/** A set of names, written with spaces between them. */
export const names = (list: string): ReadonlySet<Field> => new Set(list.trim().split(/\s+/));

/** An object that may have been written as JSON text. */
export function unpacked(field: Field): Field {
  const value = typeof field === 'string' && field.startsWith('{') ? tryParseJson(field) : undefined;
  return value ?? field;
}

/** A string, or the text of a list of content blocks. */
export function textOf(content: Field): string {
  if (typeof content === 'string') return content;
  if (!Array.isArray(content)) return stringOf(objectOf(content).text) ?? '';
  return content.map(textOf).filter(Boolean).join('\n');
}

const NORMAL_TIME = /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])T([01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;
const TIME_WITHOUT_ZONE = /^\d{4}-\d\d-\d\d[T ][\d:.]+$/;
const LAST_EPOCH_SECOND = 1e11;

/** RFC 3339 in UTC, from a written time (UTC unless it names a zone), epoch seconds or milliseconds. */
export function timeOf(field: Field): string | null {
  if (typeof field === 'string' && NORMAL_TIME.test(field)) return field;
  const date = new Date(epochOf(field));
  const year = date.getUTCFullYear();
  return year > 1970 && year <= 9999 ? date.toISOString() : null;
}

function epochOf(field: Field): number {
  if (typeof field === 'number') return field < LAST_EPOCH_SECOND ? field * 1000 : field;
  if (typeof field !== 'string') return NaN;
  if (/^[\d.]+$/.test(field)) return epochOf(Number(field));
  return Date.parse(TIME_WITHOUT_ZONE.test(field) ? `${field}Z` : field);
}
