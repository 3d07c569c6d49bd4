// The line under Claude Code's prompt. Counting takes too long for that, so it is done in the background.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { statIfThere } from '../../../store/base/files.js';
import { tryParseJson } from '../../../store/base/json.js';
import { packagePath } from '../../../store/base/package.js';
import { readState } from '../../../store/base/state-files.js';
import { type Cost, formatCost } from '../../../store/base/text/cost.js';
import { formatCompact } from '../../../store/base/text/format.js';
import { Zone } from '../../../store/base/zone.js';
import { countOf, numberOf, objectOf, stringOf, timeOf } from '../../../store/transcripts/values.js';
import { type Counted, type Sighting, stateFile, stateFolder } from './state.js';

const RECOUNT_AFTER_MS = 60_000;
const LONGEST_WAIT_MS = 5000;

/** `input` is what Claude Code sends. `flags` name the ledger whose prices apply. */
export async function statusLine(input: string, flags: readonly string[] = []) {
  const { session_id, transcript_path, cost, context_window, prompt_cache } = objectOf(tryParseJson(input));
  const reported = numberOf(objectOf(cost).total_cost_usd);
  const sighting = {
    session_id: stringOf(session_id) ?? '',
    transcript_path: stringOf(transcript_path) ?? '',
    reported_usd: reported ?? 0,
  };
  const counted = sighting.session_id ? await latestCount(sighting, flags) : undefined;
  const since = Math.max(0, sighting.reported_usd - (counted?.reported_usd ?? 0));
  const upToNow = (total: Cost) =>
    formatCost({ ...total, cost_usd: total.cost_usd === null ? null : total.cost_usd + since });

  const { current_usage, context_window_size } = objectOf(context_window);
  const { input_tokens, cache_read_input_tokens, cache_creation_input_tokens } = objectOf(current_usage);
  const sent =
    countOf(input_tokens) + countOf(cache_read_input_tokens) + countOf(cache_creation_input_tokens);
  const tokens = sent || (counted?.last_call?.context_tokens ?? 0);
  const share =
    countOf(context_window_size) && ` (${Math.round((100 * tokens) / countOf(context_window_size))}%)`;
  const session =
    counted?.session ??
    (reported === undefined ? undefined : { cost_usd: 0, cost_incomplete: false, cost_approximate: true });
  return [
    session && `${upToNow(session)} session`,
    counted && `${upToNow(counted.today)} today`,
    tokens && `${formatCompact(tokens)} context${share || ''}`,
    describeCache(timeOf(objectOf(prompt_cache).expires_at), counted, since > 0),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** The line is drawn only when something happens, so it gives a time on the clock and not a countdown. */
function describeCache(reportedEnd: string | null, counted: Counted | undefined, hasGoneOn: boolean) {
  const last = counted?.last_call;
  if (!reportedEnd && !last) return undefined;
  const end = reportedEnd
    ? Date.parse(reportedEnd)
    : (hasGoneOn ? Date.now() : (last?.at ?? 0)) + (last?.cache_minutes ?? 0) * 60_000;
  return end <= Date.now() ? 'cache cold' : `cache cold at ${new Zone().clockOf(end).slice(11)}`;
}

/** It waits for a count only when it has none of today. */
async function latestCount(sighting: Sighting, flags: readonly string[]) {
  const file = stateFile(sighting.session_id);
  const zone = new Zone();
  const todays = () =>
    [readState<Counted>(file)].find((state) => state && zone.dayOf(state.at) === zone.dayOf(Date.now()));
  const args = [packagePath('dist/daybook.cjs'), 'statusline', '--count', JSON.stringify(sighting), ...flags];
  const known = todays();
  const started = `${file}.started`;
  // One count at a time is enough, however often the line is drawn.
  if (Date.now() - (statIfThere(started)?.mtimeMs ?? 0) < RECOUNT_AFTER_MS) return known;
  fs.mkdirSync(stateFolder(), { recursive: true });
  fs.writeFileSync(started, '');
  const count = spawn(process.execPath, args, { detached: true, stdio: 'ignore', windowsHide: true });
  const ended = once(count, 'exit').catch(() => undefined);
  if (!known) await Promise.race([ended, sleep(LONGEST_WAIT_MS, undefined, { ref: false })]);
  count.unref();
  return known ?? todays();
}
