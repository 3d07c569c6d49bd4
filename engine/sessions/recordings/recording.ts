// A session that is being recorded, and that the ledger does not hold yet or not in full.
import fs from 'node:fs';
import { withLock } from '../../../store/base/lock.js';
import { namesIn, readState, writeState } from '../../../store/base/state-files.js';
import { clip } from '../../../store/base/text/clip.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import { openLedger } from '../../../store/ledger/open.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { type Identity, isDeleted, shortIdOf } from '../../../store/records/sessions/identity.js';
import type { Observed } from '../../../store/records/sessions/meta.js';
import { combineObserved } from '../../../store/records/sessions/observed.js';
import {
  recordingFile,
  recordingPath,
  withheldAs,
} from '../../../store/records/sessions/recording/machine.js';
import type { AgentEvent } from '../../agents/hook-payload.js';
import { processStateOf } from '../../base/process/inspect.js';
import { currentBranch } from '../code-repository.js';
import { type QueuedEvent, startDetached, workerCommand } from '../hook/events.js';
import { promptKeyOf } from '../timeline/authorship.js';
import type { OpenTurn } from '../timeline/timeline.js';

export interface Recording extends Identity {
  short_id: string;
  /** `paused` has ended or been stopped, and is yet to be filed. */
  state: 'recording' | 'paused' | 'local' | 'uploaded';
  ledger: string;
  /** The work tree, or the folder where it was started by hand. */
  top: string;
  /** Read from git, since the branch in an agent's transcript may be wrong. */
  branch?: string;
  observed?: Observed;
  by_hand?: boolean;
  /** Somebody stopped it, so whatever the agent does next is not recorded. */
  stopped?: boolean;
  title?: string;
  started_at: string;
  seen_at: string;
  pid?: number;
  transcripts: string[];
  /** The latest prompt, redacted. */
  prompt?: string;
  turn?: Omit<OpenTurn, 'session'>;
}

/** A recording with no known process counts as ended after this long without an event. */
const SILENCE_MS = 24 * 3_600_000;
const LONGEST_PROMPT = 2000;
export const readRecording = (shortId: string) => readState<Recording>(recordingFile(shortId));
export const allRecordings = () =>
  namesIn(recordingPath('recordings')).flatMap((shortId) => readRecording(shortId) ?? []);

/** With `seenAt`, only if the session has not gone on since then. */
export function removeRecording(shortId: string, seenAt?: string) {
  if (seenAt !== undefined && readRecording(shortId)?.seen_at !== seenAt) return;
  fs.rmSync(recordingFile(shortId, ''), { recursive: true, force: true });
}

export const hasDied = ({ pid, seen_at }: Recording) =>
  pid ? processStateOf(pid, Date.parse(seen_at)) !== 'alive' : Date.now() - Date.parse(seen_at) > SILENCE_MS;

export const hasContent = ({ short_id, turn }: Recording) =>
  turn !== undefined ||
  ['log.jsonl', 'prior.jsonl'].some((name) => fs.existsSync(recordingFile(short_id, name)));

/** If the agent's process has died, an empty recording is a `ghost` and one with content is an `orphan`. */
export const statusOf = (recording: Recording) =>
  recording.state !== 'recording' || !hasDied(recording)
    ? recording.state
    : hasContent(recording)
      ? 'orphan'
      : 'ghost';

export function updateRecording(
  shortId: string,
  change: (recording: Recording | undefined) => Recording | undefined,
) {
  return withLock(recordingPath('recordings.lock'), () => {
    const changed = change(readRecording(shortId));
    if (changed) writeState(recordingFile(shortId), changed);
    return Promise.resolve(changed);
  });
}

export const withBranch = (observed: Observed | undefined, branch: string | undefined, from: string) =>
  branch === undefined ? observed : combineObserved([observed, { branches: [{ from, branch }], files: [] }]);

/** Brings a session's recording up to date. There is none for a session that was stopped or discarded. */
export async function noteEvent(checkout: Checkout, event: AgentEvent & QueuedEvent) {
  const { agent, id, kind, at, pid } = event;
  const short_id = shortIdOf({ agent, id });
  const ledger = readEnabled(checkout)?.ledger;
  const before = readRecording(short_id);
  const prompt =
    event.prompt === undefined || !ledger
      ? undefined
      : await redacted(event.prompt, ledger, checkout.top, short_id);
  const branch = currentBranch(checkout) ?? undefined;
  const recording = await updateRecording(short_id, (known) => {
    const isResumed = pid !== undefined && known?.pid !== pid;
    if (!ledger || withheldAs(short_id) || (known?.stopped && !isResumed)) return undefined;
    const turn =
      event.prompt === undefined ? known?.turn : { started: at, prompt_key: promptKeyOf(event.prompt) };
    return {
      agent,
      id,
      short_id,
      ledger,
      started_at: at,
      ...known,
      top: checkout.top,
      stopped: false,
      state: kind === 'session-end' ? 'paused' : 'recording',
      seen_at: at,
      branch: branch ?? known?.branch,
      // A prompt is in the transcript before its hook runs, so a branch that is new by then counts from the event before.
      observed: withBranch(known?.observed, branch, kind === 'prompt' ? (known?.seen_at ?? at) : at),
      pid: pid ?? known?.pid,
      transcripts: [...new Set([...(known?.transcripts ?? []), ...event.transcripts])],
      prompt: prompt ?? known?.prompt,
      turn: turn && { transcript_bytes: event.transcript_bytes ?? 0, ...turn },
    };
  });
  if (recording && pid && pid !== before?.pid) watch(pid, short_id, checkout.top);
  return { recording, before };
}

/**
 * Starts a shell that waits for the agent's process to end, and then has the recording filed. Not every agent reports
 * its end, and none does when it is killed.
 */
function watch(pid: number, shortId: string, top: string) {
  const script =
    'pid=$1 file=$2; shift 2; while kill -0 "$pid" && [ -e "$file" ]; do sleep 1; done; [ -e "$file" ] && exec "$@"';
  startDetached([
    'sh',
    '-c',
    script,
    'daybook-watch',
    String(pid),
    recordingFile(shortId),
    ...workerCommand('work', top),
  ]);
}

/** Returns the prompt redacted. It is empty if the ledger's rules cannot be loaded, or the session was deleted. */
async function redacted(prompt: string, dir: string, top: string, shortId: string) {
  const ledger = await openLedger(dir).catch(() => undefined);
  const redactor = ledger && (await loadRedactor(ledger, top).catch(() => undefined));
  const isWanted = ledger && !(await isDeleted(await ledger.head(), shortId));
  ledger?.close();
  return redactor && isWanted ? clip(redactor.text(prompt), LONGEST_PROMPT) : '';
}
