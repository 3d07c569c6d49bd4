// The `record` commands, which also serve an agent that has no hooks.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { DaybookError } from '../../../store/base/errors.js';
import { readIfThere } from '../../../store/base/files.js';
import type { JsonObject } from '../../../store/base/json.js';
import { matchName } from '../../../store/base/text/match-name.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { readEnabled } from '../../../store/ledger/enabled.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { shortIdOf } from '../../../store/records/sessions/identity.js';
import { noteFailure, recordingFile, withhold } from '../../../store/records/sessions/recording/machine.js';
import { agentsWith } from '../../agents/agents.js';
import { currentBranch } from '../code-repository.js';
import { enqueue, startDetached, workerCommand } from '../hook/events.js';
import { takeSnapshot } from '../snapshot/take.js';
import { withTimeline } from '../timeline/queue.js';
import { dropRewindPoints, localRewindPoints } from '../timeline/rewind-points.js';
import { tryOnceAndNote } from './failures.js';
import { finishRecording } from './file.js';
import { withFilingLock } from './finish-work.js';
import {
  allRecordings,
  hasContent,
  readRecording,
  type Recording,
  removeRecording,
  updateRecording,
  withBranch,
} from './recording.js';

const topOf = (cwd: string) => findCheckout(cwd)?.top ?? cwd;

function branchAt(folder: string) {
  const checkout = findCheckout(folder);
  return (checkout && currentBranch(checkout)) ?? undefined;
}

const recordingsAt = (ledger: Ledger, cwd: string) =>
  allRecordings().filter((recording) => recording.ledger === ledger.dir && recording.top === topOf(cwd));

/** The named recording, else the calling agent's own, else the only one under way here. */
export function pickRecording(
  ledger: Ledger,
  cwd: string,
  given?: string,
  fits = (recording: Recording) => recording.state === 'recording',
) {
  const kind = {
    noun: 'recording',
    listCommand: 'daybook record status',
    namesOf: ({ short_id, id }: Recording) => [short_id, id],
  };
  if (given)
    return matchName(
      given,
      allRecordings().filter((recording) => recording.ledger === ledger.dir),
      kind,
    );
  const here = recordingsAt(ledger, cwd).filter(fits);
  const callers = agentsWith('sessionVariable').map(({ sessionVariable }) => process.env[sessionVariable]);
  const found = here.find(({ id }) => callers.includes(id)) ?? (here.length === 1 && here[0]);
  if (found) return found;
  throw here.length
    ? new DaybookError('ambiguous-recording', {
        message: `Several recordings are under way here: ${here.map(({ short_id, agent }) => `${short_id} (${agent})`).join(', ')}.`,
        fix: 'Name one of them.',
      })
    : new DaybookError('no-recording', {
        message: `Nothing is being recorded in ${topOf(cwd)}.`,
        fix: 'Start with `daybook record start`, or `daybook enable` for an agent with hooks.',
      });
}

export async function startRecording(
  ledger: Ledger,
  cwd: string,
  { agent, title }: { agent: string; title?: string },
) {
  const redactor = await loadRedactor(ledger, cwd);
  const identity = {
    agent:
      redactor
        .text(agent)
        .toLowerCase()
        .replace(/[^a-z0-9]+/g, '-')
        .slice(0, 40) || 'unknown',
    id: randomUUID(),
  };
  const now = new Date().toISOString();
  const branch = branchAt(cwd);
  const recording: Recording = {
    ...identity,
    short_id: shortIdOf(identity),
    ledger: ledger.dir,
    top: topOf(cwd),
    branch,
    observed: withBranch(undefined, branch, now),
    title: title && redactor.text(title),
    state: 'recording',
    by_hand: true,
    started_at: now,
    seen_at: now,
    transcripts: [],
  };
  await updateRecording(recording.short_id, () => recording);
  return recording;
}

/** Adds an entry, redacted, and returns how many there are. A prompt and an answer each take a snapshot, where the repository is enabled. */
export async function logEntry(
  ledger: Ledger,
  recording: Recording,
  entry: JsonObject & { type: string; content: string },
) {
  const { short_id, agent, id, top } = recording;
  const redactor = await loadRedactor(ledger, top);
  const file = recordingFile(short_id, 'log.jsonl');
  const timestamp = new Date().toISOString();
  let count = 0;
  await updateRecording(short_id, (known) => {
    count = (readIfThere(file)?.toString().split('\n').length ?? 1) - 1;
    fs.appendFileSync(file, `${redactor.jsonLine({ timestamp, ...entry, seq: count++ })}\n`, {
      mode: 0o600,
      flush: true,
    });
    if (!known) return undefined;
    const branch = branchAt(top) ?? known.branch;
    return {
      ...known,
      seen_at: timestamp,
      branch,
      observed: withBranch(known.observed, branch, known.seen_at),
    };
  });
  const checkout = findCheckout(top);
  if (checkout && readEnabled(checkout) && (entry.type === 'user' || entry.type === 'assistant')) {
    const prompt = entry.type === 'user' ? redactor.text(entry.content) : undefined;
    let snapshot;
    await tryOnceAndNote('Recording a turn', checkout.top, () => (snapshot = takeSnapshot(checkout)));
    enqueue(
      checkout,
      { kind: prompt === undefined ? 'turn' : 'prompt', agent, id, transcripts: [], prompt },
      snapshot,
    );
    startDetached(workerCommand('work', top));
  }
  return count;
}

export async function stopRecording(
  ledger: Ledger,
  { short_id, top, agent, id }: Recording,
  options: { force?: boolean },
) {
  const checkout = findCheckout(top);
  if (checkout && readEnabled(checkout))
    enqueue(checkout, { kind: 'session-end', agent, id, transcripts: [] });
  return withFilingLock(async () => {
    if (checkout && readEnabled(checkout)) await withTimeline(checkout, () => Promise.resolve());
    const stopped = await updateRecording(
      short_id,
      (known) => known && { ...known, state: 'paused', stopped: true },
    );
    const outcome =
      stopped && hasContent(stopped) ? await finishRecording(ledger, stopped, options) : ('ghost' as const);
    if (outcome !== 'local' && readRecording(short_id)?.by_hand) removeRecording(short_id);
    return outcome;
  });
}

/** Discards a recording for good, with its rewind points. */
export async function abortRecording({ short_id, top }: Recording) {
  withhold(short_id, 'canceled');
  await withFilingLock(() => Promise.resolve(removeRecording(short_id)));
  noteFailure(`Filing session ${short_id}`, top, undefined);
  const checkout = findCheckout(top);
  if (!checkout || !readEnabled(checkout)) return;
  await withTimeline(checkout, () => {
    const own = localRewindPoints(checkout).filter(
      ({ session, kind }) => session === short_id && kind !== 'safety',
    );
    return dropRewindPoints(
      checkout,
      own.map(({ id }) => id),
    );
  });
}
