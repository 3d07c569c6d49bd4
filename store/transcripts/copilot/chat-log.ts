// VS Code saves a chat as one JSON document, or as a log of the changes to that document.
import { isObject, type Json, type JsonObject } from '../../base/json.js';
import { placeholderOf } from '../placeholder.js';
import { readDocument } from '../reading/document.js';
import { readJsonLines, recordOf } from '../reading/records.js';
import type { SourceRecord } from '../types.js';
import { numberOf, objectOf, objectsOf } from '../values.js';

const KIND = { whole: 0, set: 1, push: 2, remove: 3 };

export const chatDocumentRecords = async (path: string) => {
  const chat = await readDocument(path);
  return recordsOf(chat, objectsOf(chat.requests));
};

/** A log means nothing in part or out of order, so what it comes to is stored in its place. */
export async function chatLogRecords(path: string) {
  let chat: JsonObject = {};
  // A request that was undone leaves the chat, but it was made.
  const requests = new Set<JsonObject>();
  const unreadable: SourceRecord[] = [];
  for await (const batch of readJsonLines(path)) {
    for (const record of batch) {
      if (placeholderOf(record.value)) unreadable.push(record);
      else if (record.value.kind === KIND.whole) chat = { ...objectOf(record.value.v) };
      else applyChange(chat, record.value);
      for (const request of objectsOf(chat.requests)) requests.add(request);
    }
  }
  return [...recordsOf(chat, [...requests]), ...unreadable];
}

/** What is typed in the chat's box and not yet sent stays out. */
function recordsOf({ requests, inputState, pendingRequests, ...chat }: JsonObject, made: JsonObject[]) {
  return [{ chat }, ...made.map((request) => ({ request }))].map((record: JsonObject) => recordOf(record));
}

function applyChange(chat: JsonObject, { kind, k: path, v: value, i: keptLength }: JsonObject) {
  const steps = Array.isArray(path) ? path.map(String) : [];
  const key = steps.pop();
  const parent = steps.reduce<Json | undefined>(childOf, chat);
  if (key === undefined || key === '__proto__' || typeof parent !== 'object' || parent === null) return;
  if (Array.isArray(parent) && !(Number(key) <= parent.length)) return;
  if (kind === KIND.push) {
    const before = childOf(parent, key);
    const kept = Array.isArray(before) ? before.slice(0, numberOf(keptLength)) : [];
    Reflect.set(parent, key, kept.concat(Array.isArray(value) ? value : []));
  } else if (kind === KIND.set) Reflect.set(parent, key, value);
  else if (kind === KIND.remove) Reflect.deleteProperty(parent, key);
}

function childOf(parent: Json | undefined, key: string): Json | undefined {
  if (Array.isArray(parent)) return parent[Number(key)];
  return isObject(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;
}
