// Takes what hooks have queued into the timeline. It never writes to the ledger, so a commit can wait for it.
import fs from 'node:fs';
import { withLock } from '../../../store/base/lock.js';
import { readState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { readEnabled, sharedPath } from '../../../store/ledger/enabled.js';
import type { AgentEvent } from '../../agents/hook-payload.js';
import { hasQueued, type QueuedEvent, queuedFiles } from '../hook/events.js';
import { linkCommit, linkRewrites } from '../links/jobs.js';
import { tryOnceAndNote } from '../recordings/failures.js';
import { noteEvent, readRecording, type Recording } from '../recordings/recording.js';
import { takeSnapshot } from '../snapshot/take.js';
import { autoCommit } from './auto-commit.js';
import { extendTimeline } from './extend.js';
import { forgetCommitted, markPending } from './pending.js';
import { keepRewindPoint } from './rewind-points.js';
import { type OpenTurn, readWorkState, type WorkState, writeWorkState } from './timeline.js';

/** Runs `work` once the queue is empty, while nothing else changes the repository's snapshots. */
export function withTimeline<T>(checkout: Checkout, work: () => Promise<T>) {
  return withLock(sharedPath(checkout, 'lock'), async () => {
    await drain(checkout);
    return work();
  });
}

async function drain(checkout: Checkout) {
  while (hasQueued(checkout)) {
    for (const file of queuedFiles(checkout)) {
      const event = readState<QueuedEvent>(file) ?? { kind: 'gap', at: '' };
      // One event that cannot be taken must not hold up all that follow.
      await tryOnceAndNote(`Recording a ${event.kind}`, checkout.top, () => take(checkout, event));
      for (const done of [file, event.snapshot ?? file]) fs.rmSync(done, { force: true });
    }
    markPending(checkout);
  }
}

async function take(checkout: Checkout, event: QueuedEvent) {
  const state = readWorkState(checkout);
  try {
    if (event.kind === 'gap') state.has_gap = true;
    else if (event.kind === 'progress') await addSnapshot(checkout, state, event);
    else if (event.kind === 'rewrite') {
      await addSnapshot(checkout, state, event);
      // Linking reads the state from its file.
      writeWorkState(checkout, state);
      await linkRewrites(checkout, event.pairs);
    } else if (event.kind === 'commit') {
      await linkCommit(checkout, event.commit, { branch: event.branch });
      await forgetCommitted(checkout, state);
    } else await takeAgentEvent(checkout, state, event);
  } catch (error) {
    state.has_gap ||= 'agent' in event;
    throw error;
  } finally {
    writeWorkState(checkout, state);
  }
}

/** Undefined if the event has none. `session` is the one whose hook took it. */
async function addSnapshot(checkout: Checkout, state: WorkState, event: QueuedEvent, session?: string) {
  const { snapshot: index, remarks = {}, at, kind } = event;
  return (
    index && extendTimeline(checkout, state, { index, remarks }, { at, session, isPrompt: kind === 'prompt' })
  );
}

/**
 * Changes that a session makes after it was stopped or discarded get unknown authors, so that no person is credited
 * with them.
 */
async function takeUnrecorded(checkout: Checkout, state: WorkState, event: QueuedEvent) {
  const open = state.open.filter(({ session }) => readRecording(session)?.state === 'recording');
  state.has_gap ||= open.length < state.open.length || event.kind === 'turn' || event.kind === 'task';
  state.open = open;
  await addSnapshot(checkout, state, event);
  state.has_gap ||= event.kind === 'prompt' || event.kind === 'task';
}

async function takeAgentEvent(checkout: Checkout, state: WorkState, event: AgentEvent & QueuedEvent) {
  const { recording, before } = await noteEvent(checkout, event);
  if (!recording) return takeUnrecorded(checkout, state, event);
  const { short_id: session, turn } = recording;
  const isOpen = state.open.some((open) => open.session === session);
  // A background task, or an agent that logs by hand, goes on after its turn has ended.
  const goesOn = event.kind === 'task' || (event.kind === 'turn' && recording.by_hand);
  if (goesOn && !isOpen && turn) state.open.push({ session, ...turn });
  else if (!isOpen && (event.kind === 'turn' || event.kind === 'task')) state.has_gap = true;
  // A turn that failed fires no event of its own.
  if (event.kind === 'session-end' && isOpen) await snapshotNow(checkout, event);

  const made = await addSnapshot(checkout, state, event, session);
  if (event.kind !== 'task' || !isOpen) {
    const own = state.open.filter((open) => open.session === session);
    if (!made && (own.length > 0 || event.kind === 'prompt')) noteGap(state, own, event.at);
    state.open = state.open.filter((open) => open.session !== session);
  }
  if (event.kind === 'prompt' && turn) state.open.push({ session, ...turn });
  const wasCutShort = event.kind === 'prompt' && isOpen;
  if (!made || (event.kind === 'prompt' && !wasCutShort)) return;
  await keepTurnAsRewindPoint(checkout, made, event, (wasCutShort && before) || recording);
  if (event.kind !== 'task' && readEnabled(checkout)?.strategy === 'auto-commit') {
    await autoCommit(checkout, made, state.pending, recording.prompt);
    await forgetCommitted(checkout, state);
  }
}

const snapshotNow = (checkout: Checkout, event: QueuedEvent) =>
  tryOnceAndNote('Recording a turn', checkout.top, () => {
    const { index, remarks } = takeSnapshot(checkout);
    return Object.assign(event, { snapshot: index, remarks });
  });

/** A turn has begun, or these have ended, without a snapshot. */
function noteGap(state: WorkState, ended: readonly OpenTurn[], until: string) {
  if (!state.has_gap) state.unsaved = ended.map((turn) => ({ ...turn, until }));
  state.has_gap = true;
}

function keepTurnAsRewindPoint(
  checkout: Checkout,
  snapshot: string,
  event: AgentEvent & QueuedEvent,
  recording: Recording,
) {
  const {
    agent,
    id,
    short_id: session,
    prompt = null,
    transcripts: [path],
  } = recording;
  const kind = event.kind === 'task' ? 'task' : 'turn';
  return keepRewindPoint(checkout, {
    kind,
    snapshot,
    session,
    prompt,
    created_at: event.at,
    transcript: path ? { agent, id, path } : undefined,
  });
}
