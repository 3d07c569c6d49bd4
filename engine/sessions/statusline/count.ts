// Counts what a session and this machine's day have cost, from the transcripts themselves: they may not be filed yet.
import fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { statIfThere } from '../../../store/base/files.js';
import { namesIn, writeState } from '../../../store/base/state-files.js';
import { costOf } from '../../../store/base/text/cost.js';
import { addMeasures, figuresOf, noMeasures } from '../../../store/queries/figures.js';
import { readTimeRange } from '../../../store/queries/time-range.js';
import { measuresOfCall } from '../../../store/records/sessions/call-measures.js';
import { contextSizeOf } from '../../../store/records/sessions/profile/context.js';
import { interpreterFor, readerOf, sinkOf } from '../../../store/records/sessions/streams.js';
import type { PriceList } from '../../../store/transcripts/prices/price.js';
import { identifyFile, usualPlaces } from '../../../store/transcripts/readers.js';
import type { ModelCall, Source } from '../../../store/transcripts/types.js';
import { FileFinder } from '../import/discover.js';
import { type Counted, type Sighting, stateFile, stateFolder } from './state.js';

const KEPT_MS = 2 * 86_400_000;

export async function countCosts({ session_id, transcript_path, reported_usd }: Sighting, prices: PriceList) {
  const at = Date.now();
  const { from: midnight = 0 } = readTimeRange({ since: 'today' });
  const ownFiles = await filesAt([transcript_path, transcript_path.replace(/\.jsonl$/, '')].filter(Boolean));
  const isOfToday = (path: string) =>
    [path, `${path}-wal`].some((file) => (statIfThere(file)?.mtimeMs ?? 0) >= midnight);
  const todaysFiles = (await filesAt(usualPlaces(homedir(), process.env))).filter(isOfToday);

  const all = new Map<string, ModelCall>();
  const own = new Map<string, ModelCall>();
  for (const path of new Set([...ownFiles, ...todaysFiles])) {
    for (const source of (await identifyFile(path).catch(() => undefined)) ?? []) {
      for (const call of await callsOf(source)) {
        // Of a call's copies, the one with the most output is the whole.
        const key = `${source.agent} ${call.id}`;
        if (call.output >= (all.get(key)?.output ?? 0)) all.set(key, call);
        if (ownFiles.includes(path) && !call.inherited && call.output >= (own.get(key)?.output ?? 0))
          own.set(key, call);
      }
    }
  }
  const last = [...own.values()].findLast(({ subagent, ts }) => subagent === undefined && ts);
  const lastWrite = [...own.values()].findLast(
    ({ subagent, cache_creation }) => subagent === undefined && cache_creation,
  );
  const counted: Counted = {
    at,
    reported_usd,
    session: totalOf([...own.values()], prices),
    today: totalOf(
      [...all.values()].filter(({ ts }) => Date.parse(ts ?? '') >= midnight),
      prices,
    ),
    last_call: last && {
      at: Date.parse(last.ts ?? ''),
      context_tokens: contextSizeOf(last),
      cache_minutes: lastWrite?.cache_creation_1h ? 60 : 5,
    },
  };
  writeState(stateFile(session_id), counted);
  for (const file of namesIn(stateFolder()).map((name) => join(stateFolder(), name)))
    if (at - (statIfThere(file)?.mtimeMs ?? at) > KEPT_MS) fs.rmSync(file, { force: true });
}

async function filesAt(paths: readonly string[]) {
  const finder = new FileFinder();
  for (const path of paths) await finder.add(path);
  return finder.files.map(({ path }) => path);
}

async function callsOf(source: Source) {
  const calls = new Map<string, ModelCall>();
  const interpreter = interpreterFor(
    source,
    source.sessionId,
    sinkOf({ call: (call) => calls.set(call.id, call) }),
  );
  for await (const batch of readerOf(source).records(source))
    for (const { value } of batch) interpreter.take(value);
  interpreter.end();
  return calls.values();
}

function totalOf(calls: readonly ModelCall[], prices: PriceList) {
  const total = noMeasures();
  for (const call of calls)
    addMeasures(total, {
      ...noMeasures(),
      ...measuresOfCall(call, call.ts ?? new Date().toISOString(), prices),
    });
  return costOf(figuresOf(total));
}
