// What a run asked of people, and what they answered.
import type { Json, JsonObject } from '../../base/json.js';
import { shellWord } from '../../base/text/shell-word.js';
import type { Snapshot } from '../../git/snapshot.js';
import { isSpent, type Order, orders } from './engine-files.js';
import { RUN_STATUSES, type RunEvent, runFolder, type RunState } from './format.js';
import { readRunEvents } from './read.js';

export interface Approval {
  node: string;
  /** `unanswered` is one whose run ended while it waited. */
  status: 'waiting' | 'approved' | 'rejected' | 'expired' | 'unanswered';
  /** Null, like the times, for one that a retry took over. */
  question: string | null;
  asked_at: string | null;
  expires_at: string | null;
  by: string | null;
  comment: string | null;
  decided_at: string | null;
  /** Somebody has decided, and no engine has carried that out yet. */
  pending: boolean;
}

const STATUS_AFTER_ORDER = { approve: 'approved', reject: 'rejected', expire: 'expired' } as const;

const textOf = (value: Json | undefined) => (typeof value === 'string' && value ? value : null);

const unasked = (node: string): Approval => ({
  node,
  status: 'unanswered',
  question: null,
  asked_at: null,
  expires_at: null,
  by: null,
  comment: null,
  decided_at: null,
  pending: false,
});

/** The verdict in a node's output, if it has the shape of an approval's. */
function verdictIn({ verdict, result, by }: JsonObject) {
  const isApproval = typeof by === 'string' && result === (verdict === 'approved');
  return isApproval && (verdict === 'approved' || verdict === 'rejected') ? verdict : undefined;
}

/** The orders among `given` that a run has yet to carry out, in the order in which they count. */
export const pendingOrders = (state: RunState, given: Iterable<Order>) =>
  [...given]
    .filter((order) => order.run === runFolder(state) && !isSpent(order, state))
    .sort((a, b) => Date.parse(a.at) - Date.parse(b.at));

/** Without `events`, those that are settled have no question and no times. `given` are the ledger's orders. */
export function approvalsOf(state: RunState, events: readonly RunEvent[] = [], given: Iterable<Order> = []) {
  const approvals = new Map<string, Approval>();
  const note = (node: string, fields: Partial<Approval>) =>
    approvals.set(node, { ...(approvals.get(node) ?? unasked(node)), ...fields });
  for (const [node, output] of Object.entries(state.outputs)) {
    const status = verdictIn(output);
    if (status) note(node, { status, by: textOf(output.by), comment: textOf(output.comment) });
  }
  for (const { ts, event, node = '', data = {} } of events) {
    if (event === 'node_waiting')
      note(node, {
        ...unasked(node),
        question: textOf(data.message),
        asked_at: ts,
        expires_at: textOf(data.expires_at),
      });
    const status =
      event === 'node_decided' &&
      Object.entries(STATUS_AFTER_ORDER).find(([action]) => action === data.action)?.[1];
    if (status)
      note(node, {
        status,
        by: textOf(data.by),
        comment: textOf(data.comment),
        decided_at: textOf(data.at) ?? ts,
      });
  }
  const pending = pendingOrders(state, given);
  for (const { node, message, since, expires_at = null } of state.waiting) {
    note(node, { status: 'waiting', question: message, asked_at: since, expires_at });
    const { action, by = null, comment = null, at } = pending.find((order) => order.node === node) ?? {};
    if (action === 'approve' || action === 'reject')
      note(node, { status: STATUS_AFTER_ORDER[action], by, comment, decided_at: at, pending: true });
  }
  return [...approvals.values()];
}

export async function readApprovals(snapshot: Snapshot, state: RunState) {
  const { events } = await readRunEvents(snapshot, runFolder(state));
  return approvalsOf(state, events, state.waiting.length ? (await orders.readAll(snapshot)).values() : []);
}

/** The stored state says that it waits until an engine has seen the deadline pass. */
export const asOfNow = (approval: Approval): Approval =>
  approval.status === 'waiting' && Date.parse(approval.expires_at ?? '') <= Date.now()
    ? { ...approval, status: 'expired', pending: true }
    : approval;

export const OUTCOMES = [...RUN_STATUSES, 'rejected'] as const;
export type RunOutcome = (typeof OUTCOMES)[number];

/** Its status, except that a run which a person turned down has not succeeded, although no node failed. */
export const outcomeOf = (state: RunState): RunOutcome =>
  state.status === 'success' &&
  Object.values(state.outputs).some((output) => verdictIn(output) === 'rejected')
    ? 'rejected'
    : state.status;

/** It names the node, so that it cannot answer another question than the one that was read. */
export const decisionCommands = (runId: string, node: string) =>
  ['approve', 'reject'].map((verb) => `daybook runs ${verb} ${runId} --node ${shellWord(node)}`);

/** One sentence. `showTime` formats a stored time. */
export function describeApproval(approval: Approval, showTime: (time: string) => string) {
  const { node, status, by, decided_at, expires_at } = approval;
  const deadline = expires_at && showTime(expires_at);
  if (status === 'waiting') return `"${node}" waits for a person${deadline ? ` until ${deadline}` : ''}.`;
  if (status === 'expired')
    return `Nobody answered "${node}" before its deadline${deadline ? `, ${deadline}` : ''}.`;
  if (status === 'unanswered') return `The run ended before anybody answered "${node}".`;
  return `"${node}" was ${status} by ${by ?? 'somebody'}${decided_at ? ` at ${showTime(decided_at)}` : ''}.`;
}
