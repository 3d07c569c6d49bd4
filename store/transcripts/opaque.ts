import { isObject, type Json, type JsonObject } from '../base/json.js';
import type { IsOpaque } from '../redact/types.js';

const NOT_BASE64 = /[^\w+/=-]/;
const DATA_URL = /^data:(image\/[\w.+-]+|application\/pdf);base64,/;

export interface OpaquePlace {
  /** Matches the whole path, its steps joined by dots and each array index written `#`. */
  path: RegExp;
  /** The string's own key, which rules out nearly every string cheaply. */
  key: string;
  /** Given the objects around the string, innermost first. */
  when?: (around: JsonObject[]) => boolean;
}

/** Recognises base64 and data URLs in the places where an agent keeps signatures, ciphertext and images. */
export function opaqueAt(...places: OpaquePlace[]): IsOpaque {
  return (record, path, text) => {
    const key = path[path.length - 1];
    return places.some(
      (place) =>
        place.key === (typeof key === 'number' ? '#' : key) &&
        place.path.test(path.map((step) => (typeof step === 'number' ? '#' : step)).join('.')) &&
        (place.when?.(objectsAround(record, path)) ?? true) &&
        !NOT_BASE64.test(text.replace(DATA_URL, '')),
    );
  };
}

/** Plain text can be attached in base64 too, and that is not opaque. */
export const isMediaType = (type: Json | undefined) =>
  typeof type === 'string' && /^(image\/|audio\/|video\/|application\/pdf$)/.test(type);

function objectsAround(record: Json, path: readonly (string | number)[]) {
  const around: JsonObject[] = [];
  let value: Json | undefined = record;
  for (const step of path) {
    if (isObject(value)) around.unshift(value);
    value = isObject(value) ? value[step] : Array.isArray(value) ? value[Number(step)] : undefined;
  }
  return around;
}
