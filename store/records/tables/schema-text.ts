import { isDeepStrictEqual } from 'node:util';
import { type Document, isMap, isSeq, parse, parseDocument, stringify, type YAMLMap } from 'yaml';
import type { JsonObject } from '../../base/json.js';

const STYLE = { lineWidth: 0 };

/** YAML for `wanted`, which keeps the comments and style of `earlier` where it can. */
export function rewriteSchema(earlier: string, definition: JsonObject): string {
  const wanted = JSON.parse(JSON.stringify(definition)) as JsonObject & { columns: JsonObject[] };
  try {
    const document: Document = parseDocument(earlier);
    const list = document.get('columns', true);
    // A schema that came as JSON is stored as the YAML that its name promises.
    if (!isMap(document.contents) || document.contents.flow || !isSeq(list)) return stringify(wanted, STYLE);
    const entries = new Set(list.items.filter(isMap));
    const found = wanted.columns.map((column) => takeEntry(entries, column));
    list.items = wanted.columns.map((column, at) =>
      assign(document, found[at] ?? document.createNode({}), column),
    );
    list.flow &&= found.some(Boolean);
    assign(document, document.contents, wanted);
    const text = document.toString(STYLE);
    if (isDeepStrictEqual(parse(text, { merge: true }), wanted)) return text;
  } catch {
    // An edit can part an alias from its anchor. The values matter more than the style.
  }
  return stringify(wanted, STYLE);
}

function takeEntry(entries: Set<YAMLMap>, column: JsonObject) {
  const by = (key: string) =>
    [...entries].find((entry) => entry.get(key) === column[key] && (key === 'uid' || !entry.has('uid')));
  const entry = by('uid') ?? by('name') ?? by('id');
  if (entry) entries.delete(entry);
  return entry;
}

function assign(document: Document, map: YAMLMap, wanted: JsonObject) {
  const present = map.toJS(document) as JsonObject;
  for (const key of Object.keys(present)) if (!(key in wanted)) map.delete(key);
  for (const [key, value] of Object.entries(wanted)) {
    if (isDeepStrictEqual(present[key], value)) continue;
    map.set(key, typeof value === 'object' ? document.createNode(value, { flow: true }) : value);
  }
  return map;
}
