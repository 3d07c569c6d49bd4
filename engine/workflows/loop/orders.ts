import { randomBytes } from 'node:crypto';
import { DaybookError, usageError } from '../../../store/base/errors.js';
import { clip, oneLine } from '../../../store/base/text/clip.js';
import { identityOf, readGitConfig } from '../../../store/git/config.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { transact, Transaction } from '../../../store/ledger/transaction.js';
import { showRun } from '../../../store/queries/runs.js';
import {
  asOfNow,
  describeApproval,
  pendingOrders,
  readApprovals,
} from '../../../store/records/runs/approvals.js';
import { type Order, orders } from '../../../store/records/runs/engine-files.js';
import { readEngineReport } from '../../../store/records/runs/engine-report.js';
import { hasEnded, runFolder, type RunState } from '../../../store/records/runs/format.js';
import { readRunState } from '../../../store/records/runs/read.js';
import { transactOnRemote } from '../../../store/sync/claim.js';
import { type Remote } from '../../../store/sync/remote.js';
import { sync } from '../../../store/sync/sync.js';
import { seeThrough, type Watcher, withRunHolder } from './foreground.js';
import type { RunHolder } from './run-holder.js';
import { Sharing } from './sharing.js';

const QUESTION_LENGTH = 200;

export interface Wish {
  action: 'cancel' | 'approve' | 'reject';
  /** Which approval, when the run waits for several. */
  node?: string;
  comment?: string;
}

/**
 * Carries an order out here if the run is this clone's and nothing else is running it. Otherwise it is
 * committed and sent, for the run's engine to find. It throws if somebody else has decided first.
 */
export async function giveOrder(ledger: Ledger, name: string, wish: Wish, watcher: Watcher) {
  const seen = await showRun(ledger, { id: name }).catch(() => undefined);
  const sharing = await Sharing.begin(
    ledger,
    watcher.warn,
    'somebody may have decided already, and this counts only after `daybook sync`',
  );
  const state = await showRun(ledger, { id: seen?.run_id ?? name });
  // The sync may have brought a later question, which this person has not read.
  const node =
    wish.action === 'cancel' ? undefined : (wish.node ?? onlyQuestion(seen?.waiting.length ? seen : state));
  const order = await orderFor(ledger, state, { ...wish, node });
  await requireOpen(await ledger.head(), state, order);

  const remote = sharing.reached;
  const isDone =
    !sharing.isOffline &&
    !readEngineReport(ledger)?.running &&
    (await withRunHolder(ledger, (holder) => carryOut(holder, state, order, remote, watcher)));
  if (!isDone) {
    const write = async (transaction: Transaction) => {
      await requireOpen(transaction.base, state, order);
      orders.write(transaction, `${state.run_id}-${randomBytes(4).toString('hex')}`, order);
      transaction.describe(`Ask to ${wish.action} run ${state.run_id}`);
    };
    // Of two people who answer at once, only one can push.
    await (remote ? transactOnRemote(ledger, remote, write) : transact(ledger, write));
  }
  await sharing.sync();
  return { id: state.run_id, node, isDone };
}

async function carryOut(
  holder: RunHolder,
  state: RunState,
  order: Order,
  remote: Remote | undefined,
  watcher: Watcher,
) {
  const [held] = (await holder.adopt(({ id }) => id === state.run_id)).runs;
  if (held && !held.isAtRest) {
    holder.dispatcher.obey(held, [order]);
  } else {
    // Approving another machine's run is no consent to running its steps on this one.
    if (!held && remote && order.action !== 'cancel') return false;
    const claim = await holder.claim({ order }, remote);
    if (claim.failures.length) throw claim.failures[0];
    if (claim.isEmpty) return false;
    if (remote) await sync(holder.ledger);
    claim.resumed.forEach(watcher.onStart);
    claim.begin();
  }
  await seeThrough(holder, watcher.signal);
  return true;
}

function onlyQuestion({ run_id, waiting }: RunState) {
  if (waiting.length < 2) return waiting[0]?.node;
  const questions = waiting.map(
    ({ node, message }) => `  --node ${node}  ${clip(oneLine(message), QUESTION_LENGTH)}`,
  );
  throw usageError(
    [`Run ${run_id} waits for ${waiting.length} answers:`, ...questions].join('\n'),
    'Name one of those with --node.',
  );
}

async function orderFor(ledger: Ledger, state: RunState, { action, node, comment }: Wish): Promise<Order> {
  const since = state.waiting.find((wait) => wait.node === node)?.since;
  const by = identityOf(await readGitConfig(ledger.dir)).email;
  const hidden = comment && (await loadRedactor(ledger)).text(comment);
  return { run: runFolder(state), action, node, since, by, comment: hidden, at: new Date().toISOString() };
}

/** Throws unless the run can still take the order at this commit. `known` stands in where that lacks the run. */
async function requireOpen(snapshot: Snapshot, known: RunState, { action, node }: Order) {
  const state = (await readRunState(snapshot, runFolder(known))) ?? known;
  const { run_id, status, waiting } = state;
  const nothing = `There is nothing to ${action}: run ${run_id} has the status "${status}".`;
  if (action === 'cancel') {
    if (!hasEnded(status)) return;
    throw new DaybookError('run-ended', {
      message: nothing,
      fix: `See how it ended with \`daybook runs show ${run_id}\`.`,
    });
  }
  const all = (await readApprovals(snapshot, state)).map(asOfNow);
  const approvals = all.filter((approval) => node === undefined || approval.node === node);
  const cancel = pendingOrders(state, (await orders.readAll(snapshot)).values()).find(
    (order) => order.action === 'cancel',
  );
  if (!cancel && approvals.some((approval) => approval.status === 'waiting')) return;
  if (approvals.length === 0 && waiting.length > 0) {
    const nodes = waiting.map((wait) => wait.node).join(', ');
    throw usageError(`Run ${run_id} is waiting at: ${nodes}.`, 'Name one of those with --node.');
  }
  const reasons = cancel
    ? [`It was cancelled by ${cancel.by ?? 'somebody'} at ${cancel.at}.`]
    : approvals.map(
        (approval) =>
          describeApproval(approval, (time) => time) +
          (approval.comment ? ` Comment: ${approval.comment}` : ''),
      );
  const isPending = cancel !== undefined || approvals.some(({ pending }) => pending);
  throw new DaybookError('not-waiting', {
    message: reasons.length ? [`It is too late to ${action} run ${run_id}.`, ...reasons].join('\n') : nothing,
    fix: isPending
      ? 'Its engine will carry that out, as would `daybook engine --once`.'
      : `See where it stands with \`daybook runs show ${run_id}\`.`,
    data: { approvals },
  });
}
