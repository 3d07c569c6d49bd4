// The records that `capture-prior` stores: a `_meta` line, then one entry a line.
import { isObject, type JsonObject } from '../base/json.js';
import { knownFacts } from './entries/facts.js';
import { derivedId } from './entries/ids.js';
import { changesFromInput, toolEntry } from './entries/tool-entry.js';
import { readJsonLines } from './reading/records.js';
import type { Entry, Reader } from './types.js';
import { objectOf, stringOf, timeOf, unpacked } from './values.js';

export const PRIOR_HISTORY = 'prior-history';
/** The format has no type for a model's thinking, so an export writes it as a `system` entry from this source. */
export const THINKING_SOURCE = 'thinking';

function factsOf(meta: JsonObject) {
  const { earliest, latest } = objectOf(meta.time_range);
  return knownFacts({
    user: stringOf(meta.username),
    model: stringOf(meta.model),
    origin: stringOf(meta.exported_from),
    started_at: timeOf(meta.started_at) ?? timeOf(earliest) ?? undefined,
    ended_at: timeOf(latest) ?? undefined,
  });
}

function entryOf(id: string, record: JsonObject): Entry {
  const { type, source, is_error, is_plan } = record;
  const said = {
    id,
    ts: timeOf(record.ts),
    content: stringOf(record.content) ?? '',
    ...(is_plan === true && { is_plan }),
  };
  if (type === 'user' || type === 'assistant') return { ...said, type };
  if (type !== 'tool') return { ...said, type: source === THINKING_SOURCE ? 'thinking' : 'system' };
  const call = toolEntry(said, stringOf(record.tool_name) ?? 'tool', unpacked(record.tool_input));
  const declined = record.declined === true || undefined;
  const changes = is_error === true || declined ? undefined : changesFromInput(call);
  return {
    ...call,
    ...said,
    tool_output: stringOf(record.tool_output),
    is_error: is_error === true,
    declined,
    reply: stringOf(record.reply),
    changes,
  };
}

export const priorHistory: Reader = {
  id: PRIOR_HISTORY,
  // Only `capture-prior` brings these in, since it validates them first.
  places: () => [],
  identify: () => undefined,
  records: ({ path }) => readJsonLines(path),
  recordKey: ({ seq }) => (typeof seq === 'number' ? String(seq) : 'meta'),
  isOpaque: () => false,
  interpret(sink, { sessionId }) {
    // Two captures of one session may both count from 1.
    const timesSeen = new Map<unknown, number>();
    let isExport = false;
    return {
      take(record) {
        if (record.seq === undefined && isObject(record._meta)) {
          isExport = stringOf(record._meta.exported_from) !== undefined;
          return sink.facts(factsOf(record._meta));
        }
        const earlier = timesSeen.get(record.seq) ?? 0;
        timesSeen.set(record.seq, earlier + 1);
        // An export keeps its entries' ids, so that they count once beside their original.
        const kept = isExport ? stringOf(record.entry_id) : undefined;
        const entry = entryOf(kept ?? derivedId(PRIOR_HISTORY, sessionId, record.seq, earlier), record);
        // An export is a copy of real records, apart from those that it marks.
        if (!isExport || record.reconstructed === true) entry.reconstructed = true;
        sink.entry(entry);
      },
      end: () => undefined,
    };
  },
};
