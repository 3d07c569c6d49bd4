import { setTimeout as sleep } from 'node:timers/promises';
import { describeError, messageOf } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import { MAX_OUTPUT_BYTES, MAX_OUTPUT_LEVELS, MB } from '../../../store/base/limits.js';
import { isTooDeep, tooDeep } from '../../../store/base/nesting.js';
import { timeoutOf } from '../../../store/records/workflows/graph.js';
import {
  asksProvider,
  isTableNode,
  type WorkflowNode,
} from '../../../store/records/workflows/schema/nodes.js';
import { timedOut } from '../nodes/node.js';
import { hasBegun } from './host.js';
import type { Progress } from './progress.js';

/** What an approval gives in place of an output, until somebody decides. */
export class Waiting {
  constructor(readonly message: string) {}
}

export type Result = { output: JsonObject } | { error: string } | { waiting: Waiting };

export interface Attempts {
  node: WorkflowNode;
  retry: WorkflowNode['retry'];
  progress: Progress;
  /** A worker keeps the time of such an attempt, and goes on with it while no engine runs. */
  isRemote?: boolean;
  execute: (signal: AbortSignal) => JsonObject | Waiting | Promise<JsonObject | Waiting>;
  /** Ends the attempt under way, and allows no other. */
  abort: AbortSignal;
  /** Lets the attempt under way finish, and allows no other. */
  drain: AbortSignal;
}

export const hasNoEffects = ({ type }: WorkflowNode) =>
  /^(transform|branch|switch|merge|end|approval|sessions_query|digest|session_init)$/.test(type);

// Time for a node that was told to stop to end its processes.
const WIND_DOWN_MS = 3000;

/** Whether doing it twice is the same as doing it once. A table remembers which node has written to it. */
const isRepeatable = (node: WorkflowNode) => hasNoEffects(node) || isTableNode(node);

/** Tries a node until it works or may not be tried again. Undefined when it was drained between attempts. */
export async function attemptNode(attempts: Attempts): Promise<Result | undefined> {
  const { node, retry, progress, abort, drain } = attempts;
  const latest = progress.eventsOf(node.id).findLast(({ event }) => event.startsWith('node_'));
  for (let isUnderWay = latest !== undefined && latest.event !== 'node_failed'; ; isUnderWay = false) {
    const attempt = progress.failuresOf(node.id) + 1;
    if (!isUnderWay) progress.emit('node_started', node.id, { type: node.type, attempt });
    // A crash must find the start on disk, or the node could have its effects twice.
    if (!isRepeatable(node)) await progress.sink?.saved();
    const canGoOn = attempts.isRemote || (asksProvider(node) && !hasBegun(progress, node.id));
    const result =
      isUnderWay && !isRepeatable(node) && !canGoOn
        ? { error: 'The engine stopped while this node was running.' }
        : await attemptOnce(attempts);
    if (!('error' in result) || abort.aborted || attempt > retry.max) return result;

    progress.emit('node_failed', node.id, { error: result.error, attempt, retrying: true });
    const pause = retry.backoff_sec * 1000 * (1 + Math.random() / 2);
    await sleep(pause, undefined, { signal: AbortSignal.any([abort, drain]) }).catch(() => undefined);
    if (abort.aborted) return { error: messageOf(abort.reason) };
    if (drain.aborted) return undefined;
  }
}

async function attemptOnce({ node, execute, abort, isRemote }: Attempts): Promise<Result> {
  const controller = new AbortController();
  const timers: NodeJS.Timeout[] = [];
  let giveUp: (reason: unknown) => void;
  const stop = (reason: unknown) => {
    controller.abort(reason);
    timers.push(setTimeout(giveUp, WIND_DOWN_MS, reason));
  };
  const onAbort = () => stop(abort.reason);
  const seconds = timeoutOf(node);
  try {
    abort.throwIfAborted();
    abort.addEventListener('abort', onAbort);
    if (seconds && !isRemote)
      timers.push(setTimeout(() => stop(new Error(timedOut(seconds))), seconds * 1000));
    const output = await new Promise<JsonObject | Waiting>((resolve, reject) => {
      giveUp = reject;
      Promise.resolve(execute(controller.signal)).then(resolve, reject);
    });
    return output instanceof Waiting ? { waiting: output } : withinLimit(output);
  } catch (error) {
    return { error: describeError(controller.signal.aborted ? controller.signal.reason : error) };
  } finally {
    abort.removeEventListener('abort', onAbort);
    timers.forEach(clearTimeout);
  }
}

// Many outputs hold one value under two keys, and JSON's escapes add to it.
const MOST_JSON_BYTES = 2.5 * MAX_OUTPUT_BYTES;

export function withinLimit(output: JsonObject): Result {
  if (isTooDeep(output, MAX_OUTPUT_LEVELS))
    return { error: describeError(tooDeep('Its output', MAX_OUTPUT_LEVELS)) };
  if (Buffer.byteLength(JSON.stringify(output)) <= MOST_JSON_BYTES) return { output };
  return {
    error: `Its output passes the limit of ${MAX_OUTPUT_BYTES / MB} MB. Write large results to $DAYBOOK_ARTIFACTS.`,
  };
}
