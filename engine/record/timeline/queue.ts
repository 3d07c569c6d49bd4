// Takes what hooks have queued into the timeline. It never writes to the ledger, so a commit can wait for it.
import fs from 'node:fs';
import { join } from 'node:path';
import { withLock } from '../../../store/lock.js';
import { type Checkout, readEnabled, readState, sharedPath } from '../../../store/recording/checkout.js';
import { namesIn } from '../../../store/recording/machine.js';
import { changesBetween, emptyTree, resolveCommit, run } from '../code.js';
import { type AgentEvent, pendingMark, type QueuedEvent, queueFolder, takeSnapshot } from '../hook/events.js';
import { linkCommit, linkRewrites } from '../links/jobs.js';
import { guarded } from '../guarded.js';
import { hasDied, noteEvent, readRecording, type Recording } from '../recordings/recording.js';
import { authorshipOf } from './authorship.js';
import { autoCommit } from './auto-commit.js';
import {
  commitSnapshot,
  keepCheckpoint,
  moveTimeline,
  readWorkState,
  tipOf,
  treeOf,
  type WorkState,
  writeWorkState,
} from './timeline.js';

/** Runs `work` once the queue is empty, while nothing else changes the repository's snapshots. */
export function withTimeline<T>(checkout: Checkout, work: () => Promise<T>) {
  return withLock(sharedPath(checkout, 'lock'), async () => {
    await drain(checkout);
    return work();
  });
}

const queued = (checkout: Checkout) =>
  namesIn(queueFolder(checkout)).filter((name) => name.endsWith('.json'));

export const hasQueued = (checkout: Checkout) => queued(checkout).length > 0;

async function drain(checkout: Checkout) {
  for (let names = queued(checkout); names.length; names = queued(checkout)) {
    for (const file of names.map((name) => join(queueFolder(checkout), name))) {
      const event = readState<QueuedEvent>(file);
      // One event that cannot be taken must not hold up all that follow.
      if (event) await guarded(`Recording a ${event.kind}`, checkout.top, () => take(checkout, event));
      for (const done of [file, event?.snapshot ?? file]) fs.rmSync(done, { force: true });
    }
    const { open, pending } = readWorkState(checkout);
    // A hook queues and then marks, so unmarking and then looking misses none.
    if (open.length + pending.length === 0) fs.rmSync(pendingMark(checkout), { force: true });
    if (open.length + pending.length > 0 || hasQueued(checkout)) fs.writeFileSync(pendingMark(checkout), '');
  }
}

async function take(checkout: Checkout, event: QueuedEvent) {
  const state = readWorkState(checkout);
  try {
    if (event.kind === 'rewrite') return await linkRewrites(checkout, event.pairs);
    if (event.kind === 'progress') return void (await advance(checkout, state, event));
    if (event.kind !== 'commit') return await takeAgentEvent(checkout, state, event);
    await linkCommit(checkout, event.commit, event.branch);
    await forgetCommitted(checkout, state);
  } finally {
    writeWorkState(checkout, state);
  }
}

async function takeAgentEvent(checkout: Checkout, state: WorkState, event: AgentEvent & QueuedEvent) {
  const { recording, before } = await noteEvent(checkout, event);
  if (!recording)
    return void (state.open = state.open.filter(
      ({ session }) => readRecording(session)?.state === 'recording',
    ));
  const { short_id: session, turn } = recording;
  const isOpen = state.open.some((open) => open.session === session);
  const close = () => (state.open = state.open.filter((open) => open.session !== session));
  // A background task, or an agent that logs by hand, goes on after its turn has ended.
  const goesOn = event.kind === 'task' || (event.kind === 'turn' && recording.by_hand);
  if (goesOn && !isOpen && turn) state.open.push({ session, ...turn });
  // A turn that failed fires no event of its own.
  if (event.kind === 'session-end' && isOpen) event.snapshot = takeSnapshot(checkout);

  const made = await advance(checkout, state, event, session);
  if (event.kind !== 'task' || !isOpen) close();
  if (event.kind === 'prompt' && turn) state.open.push({ session, ...turn });
  const wasCutShort = event.kind === 'prompt' && isOpen;
  if (!made || (event.kind === 'prompt' && !wasCutShort)) return;
  await checkpointTurn(checkout, made.snapshot, event, (wasCutShort && before) || recording);
  if (event.kind !== 'task' && readEnabled(checkout)?.strategy === 'auto-commit') {
    await autoCommit(checkout, made.snapshot, state.pending, recording.prompt);
    await forgetCommitted(checkout, state);
  }
}

function checkpointTurn(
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
  return keepCheckpoint(checkout, {
    kind,
    snapshot,
    session,
    prompt,
    created_at: event.at,
    transcript: path ? { agent, id, path } : undefined,
  });
}

/** Adds the event's snapshot to the timeline. `session` is the one whose hook took it. */
async function advance(checkout: Checkout, state: WorkState, event: QueuedEvent, session?: string) {
  if (!event.snapshot) return undefined;
  const [tree, tip] = [await treeOf(checkout, event.snapshot), await tipOf(checkout)];
  const changed = tip ? (await changesBetween(checkout, tip, tree)).map(({ path }) => path) : [];
  const turns = state.open
    .toSorted(
      (a, b) =>
        Number(b.session === session) - Number(a.session === session) || b.started.localeCompare(a.started),
    )
    .map((turn) => {
      // The prompt that has just arrived may be in the transcript already, and it wrote none of this.
      const isFollowed = event.kind === 'prompt' && turn.session === session;
      return {
        ...turn,
        until: isFollowed
          ? new Date((Date.parse(turn.started) + Date.parse(event.at)) / 2).toISOString()
          : event.at,
      };
    });
  const authorship = authorshipOf(checkout, changed, turns);
  const snapshot = await commitSnapshot(checkout, tree, tip, authorship);
  await moveTimeline(checkout, snapshot);
  state.pending = [...new Set([...state.pending, ...Object.keys(authorship.files)])];
  state.open = state.open.filter(
    (turn) => turn.session === session || isUnderWay(readRecording(turn.session)),
  );
  return { snapshot };
}

const isUnderWay = (recording: Recording | undefined) =>
  recording?.state === 'recording' && !hasDied(recording);

/** Keeps as pending only the files that still differ from HEAD, in the work tree or in a stash. */
async function forgetCommitted(checkout: Checkout, state: WorkState) {
  if (state.pending.length === 0) return;
  const index = takeSnapshot(checkout);
  const tree = await treeOf(checkout, index).finally(() => fs.rmSync(index, { force: true }));
  const head = (await resolveCommit(checkout, 'HEAD')) ?? (await emptyTree(checkout));
  const differing = (await changesBetween(checkout, head, tree)).map(({ path }) => path);
  const hasStash = await resolveCommit(checkout, 'refs/stash');
  const stashed = hasStash
    ? await run(checkout, ['stash', 'show', '--include-untracked', '--name-only', '-z'])
    : '';
  const uncommitted = new Set([...differing, ...stashed.split('\0')]);
  state.pending = state.pending.filter((path) => uncommitted.has(path));
}
