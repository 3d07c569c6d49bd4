import { randomBytes } from 'node:crypto';
import { DaybookError, describeError, usageError } from '../../../store/base/errors.js';
import { identityOf, readGitConfig } from '../../../store/git/config.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { transact } from '../../../store/ledger/transaction.js';
import { type Order, orders } from '../../../store/records/runs/engine-files.js';
import { readEngineReport } from '../../../store/records/runs/engine-report.js';
import { hasEnded, runFolder, type RunState } from '../../../store/records/runs/format.js';
import { findRemote, type Remote } from '../../../store/sync/remote.js';
import { sync } from '../../../store/sync/sync.js';
import { seeThrough, type Watcher, withRunHolder } from './foreground.js';
import type { RunHolder } from './run-holder.js';

export interface Wish {
  action: 'cancel' | 'approve' | 'reject';
  /** Which approval, when the run waits for several. */
  node?: string;
  comment?: string;
}

/**
 * Carries an order out here if the run is this clone's and nothing else is running it. Otherwise it is
 * committed and sent, for the run's engine to find. Returns whether it has been carried out.
 */
export async function giveOrder(
  ledger: Ledger,
  state: RunState,
  wish: Wish,
  watcher: Watcher & { warn: (message: string) => void },
): Promise<boolean> {
  const order = await orderFor(ledger, state, wish);
  const remote = await findRemote(ledger);
  const trySync = () =>
    sync(ledger).then(
      () => true,
      (error) => (
        watcher.warn(
          `The remote was not reached, so \`daybook sync\` has yet to tell it. ${describeError(error)}`,
        ),
        false
      ),
    );
  const isOnline = !remote || (await trySync());
  const isDone =
    isOnline &&
    !readEngineReport(ledger)?.running &&
    (await withRunHolder(ledger, (holder) => carryOut(holder, state, order, remote, watcher)));
  if (!isDone) {
    await transact(ledger, (transaction) => {
      orders.write(transaction, `${state.run_id}-${randomBytes(4).toString('hex')}`, order);
      transaction.describe(`Ask to ${wish.action} run ${state.run_id}`);
    });
  }
  if (remote && isOnline) await trySync();
  return isDone;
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

async function orderFor(ledger: Ledger, state: RunState, { action, node, comment }: Wish): Promise<Order> {
  const { run_id, status } = state;
  const open = state.waiting.filter((wait) => node === undefined || wait.node === node);
  if (action === 'cancel' ? hasEnded(status) : state.waiting.length === 0) {
    throw new DaybookError(action === 'cancel' ? 'run-ended' : 'not-waiting', {
      message: `There is nothing to ${action}: run ${run_id} has the status "${status}".`,
      fix: 'If it is run elsewhere, `daybook sync` brings its latest state.',
    });
  }
  if (action !== 'cancel' && open.length !== 1) {
    const nodes = state.waiting.map((wait) => wait.node).join(', ');
    throw usageError(`Run ${run_id} is waiting at: ${nodes}.`, 'Name one of those with --node.');
  }
  const wait = action === 'cancel' ? undefined : open[0];
  const by = identityOf(await readGitConfig(ledger.dir)).email;
  const hidden = comment && (await loadRedactor(ledger)).text(comment);
  const at = new Date().toISOString();
  return { run: runFolder(state), action, node: wait?.node, since: wait?.since, by, comment: hidden, at };
}
