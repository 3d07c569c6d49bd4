// What an agent's session has used, read from the agent's own files.
import fs from 'node:fs';
import { homedir } from 'node:os';
import type { JsonObject } from '../../../store/base/json.js';
import { NANO } from '../../../store/base/money.js';
import { sumUsage } from '../../../store/records/runs/usage.js';
import { measuresOfCall } from '../../../store/records/sessions/call-measures.js';
import { readerOf, sinkOf } from '../../../store/records/sessions/streams.js';
import type { PriceList } from '../../../store/transcripts/prices/price.js';
import { identifyFile } from '../../../store/transcripts/readers.js';
import type { ModelCall } from '../../../store/transcripts/types.js';
import { FileFinder } from '../../sessions/import/discover.js';

/** Some file systems keep coarse times. */
const SLACK_MS = 2000;

/** A session from some time on. */
interface SessionPeriod {
  provider: string;
  id: string;
  started_at: string;
  /** Given by a provider that keeps no files. */
  records?: JsonObject[];
  /** Files that may lie outside the agent's usual places. */
  transcripts?: string[];
}

/** The session's streams that have changed since the period began. */
export async function streamsOf({ provider, id, started_at, records, transcripts = [] }: SessionPeriod) {
  if (records) {
    const batch = records.map((value) => ({ value, line: JSON.stringify(value) }));
    return [{ reader: provider, subagent: undefined, records: () => [batch] }];
  }
  const reader = readerOf({ reader: provider });
  const finder = new FileFinder();
  for (const place of [...transcripts, ...reader.places(homedir(), process.env)]) await finder.add(place);
  const isFresh = (path: string) =>
    (fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) >= Date.parse(started_at) - SLACK_MS;
  const files = finder.files.filter(({ path }) => isFresh(path) || isFresh(`${path}-wal`));
  const sources = await Promise.all(files.map(({ path }) => identifyFile(path).catch(() => undefined)));
  return sources
    .flatMap((found) => found ?? [])
    .filter(({ agent, sessionId }) => agent === provider && sessionId === id)
    .map((source) => ({
      reader: source.reader,
      subagent: source.subagent,
      records: () => reader.records(source),
    }));
}

/**
 * From the records that `stats` will count, subagents included. What the programs print adds up over resumes,
 * and leaves things out.
 */
export async function usageOf(prices: PriceList, turn: SessionPeriod) {
  const calls = new Map<string, ModelCall>();
  const sink = sinkOf({ call: (call) => void calls.set(call.id, call) });
  for (const stream of await streamsOf(turn)) {
    const interpreter = readerOf(stream).interpret(sink, { sessionId: turn.id, subagent: stream.subagent });
    for await (const batch of stream.records()) for (const { value } of batch) interpreter.take(value);
    interpreter.end();
  }
  const own = [...calls.values()].filter(
    ({ ts, inherited }) => inherited !== true && (ts ?? '') >= turn.started_at,
  );
  const priced = own.map((call) => {
    const measures = measuresOfCall(call, call.ts ?? '', prices);
    return {
      input_tokens: measures.input,
      output_tokens: measures.output,
      cache_read_tokens: measures.cache_read,
      cache_creation_tokens: measures.cache_creation,
      model_calls: 1,
      unpriced_calls: measures.unpriced_calls,
      cost_usd: measures.cost / NANO,
      cost_incomplete: measures.incomplete_calls > 0,
      cost_approximate: measures.approximate_calls > 0,
    };
  });
  return sumUsage([...priced, { latency_ms: Date.now() - Date.parse(turn.started_at) }]);
}
