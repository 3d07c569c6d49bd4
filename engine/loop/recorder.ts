import type { Snapshot } from '../../store/git/snapshot.js';
import { transact, type Transaction } from '../../store/ledger/transaction.js';
import { keepDefinition } from '../../store/runs/definitions.js';
import { idOfFolder, isSpent, leases, orders } from '../../store/runs/engine-files.js';
import { fileNameOf, hasEnded, type RunEvent, runFolder, type RunState } from '../../store/runs/format.js';
import { readRunState } from '../../store/runs/read.js';
import { engineSettings } from '../../store/runs/settings.js';
import { type RunRecord, writeRun } from '../../store/runs/write.js';
import { plural } from '../../store/text/format.js';
import type { Run } from '../runner/run.js';
import type { Surroundings } from '../runner/surroundings.js';
import type { Journal } from './journal.js';

// A commit costs as much as a hundred runs, so a busy engine gathers them.
const BUSY_INTERVAL_MS = 1000;
// A run that ends sooner than this gets one commit. A longer one shows as running, and later its progress.
const FIRST_RECORD_MS = 1000;
const PROGRESS_INTERVAL_MS = 10_000;

const isPause = ({ event }: RunEvent) => event === 'workflow_paused';

/** `patient` waits for a fuller batch; `all` leaves out no progress, however recent. */
export type Urgency = 'patient' | 'due' | 'all';

interface Recorded {
  status: RunState['status'];
  events: number;
  at: number;
}

/** Whether the ledger knows of a turn in this run that its journal does not: another engine closed or continued it. */
export async function isSuperseded(snapshot: Snapshot, run: Run) {
  const stored = await readRunState(snapshot, run.folder).catch(() => undefined);
  if (!stored || run.hasEnded || run.notes.unclaimed) return false;
  if (hasEnded(stored.status)) return true;
  return stored.status !== 'queued' && !run.progress.events.some(({ ts }) => ts === stored.updated_at);
}

/** Commits the journal's runs in batches, and keeps the lease on those that are still open. */
export class Recorder {
  readonly #recorded = new WeakMap<Run, Recorded>();
  #committedAt = -Infinity;
  #renewAt = Infinity;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly journal: Journal,
    private readonly takesWork: boolean,
  ) {}

  /** Returns the runs that it committed. */
  async flush(urgency: Urgency): Promise<Run[]> {
    if (urgency === 'patient' && performance.now() - this.#committedAt < BUSY_INTERVAL_MS) return [];
    const due = this.journal.runs.filter((run) => this.#isDue(run, urgency === 'all'));
    if (due.length === 0 && Date.now() < this.#renewAt) return [];
    const records = new Map(due.map((run) => [run, run.record()]));
    const open = this.journal.runs.filter(
      (run) => !run.isAtRest && (records.has(run) || this.mayBeInLedger(run)),
    );
    // The ledger must never be ahead of the journal. But where only the journal's disk is full, it is all that is left.
    await this.journal.saved().catch(() => undefined);
    const renewAt = await transact(this.surroundings.ledger, async (transaction) => {
      for (const [run, record] of records) {
        if (!(await isSuperseded(transaction.base, run))) await this.write(transaction, run, record);
      }
      await updateOrders(
        transaction,
        [...records.values()].map(({ state }) => state),
      );
      transaction.describe(subjectOf([...records.values()]), {
        runs: (due.length ? due : open).map(({ id }) => id),
      });
      return this.writeLease(transaction, open);
    });
    this.noteCommitted(records, renewAt);
    this.#committedAt = performance.now();
    await this.journal.forget(due.filter((run) => hasEnded(records.get(run)?.state.status ?? 'queued')));
    return due;
  }

  requireWritable() {
    return transact(this.surroundings.ledger, () => undefined);
  }

  async write(transaction: Transaction, run: Run, record: RunRecord) {
    // A run that has not started knows no secrets yet, but its payload may hold one.
    if (record.state.status === 'queued' || !run.notes.secrets)
      run.hideSecrets(await this.surroundings.secretsOf(run.workflow));
    const redactor = this.surroundings.withSecretsOf(run, transaction.redactor);
    await keepDefinition(transaction, redactor, run.workflow);
    writeRun(transaction, redactor, record);
  }

  /** Returns when the lease is next to be renewed. */
  async writeLease(transaction: Transaction, runs: readonly Run[]): Promise<number> {
    const { name, owner } = this.journal;
    if (runs.length === 0) {
      leases.remove(transaction, name);
      return Infinity;
    }
    const leaseMs = (await this.surroundings.ledger.settings(engineSettings)).lease_sec * 1000;
    const expires_at = new Date(Date.now() + leaseMs).toISOString();
    leases.write(transaction, name, {
      owner,
      takes_work: this.takesWork,
      expires_at,
      runs: runs.map(({ folder }) => folder),
    });
    return Date.now() + leaseMs / 3;
  }

  noteCommitted(records: ReadonlyMap<Run, RunRecord>, renewAt: number) {
    this.#renewAt = renewAt;
    for (const [run, { state, events }] of records) {
      this.#recorded.set(run, { status: state.status, events: events.length, at: Date.now() });
    }
  }

  mayBeInLedger(run: Run) {
    return this.#recorded.has(run) || run.notes.unclaimed !== undefined || run.progress.events.some(isPause);
  }

  #isDue(run: Run, isLastChance: boolean) {
    const { status, started_at } = run.state;
    const recorded = this.#recorded.get(run);
    if (run.hasEnded) return true;
    if (run.notes.unclaimed || recorded?.events === run.progress.events.length) return false;
    if (isLastChance || status === 'paused') return true;
    if (recorded?.status !== status) return Date.now() - Date.parse(started_at) >= FIRST_RECORD_MS;
    return Date.now() - recorded.at >= PROGRESS_INTERVAL_MS;
  }
}

function subjectOf(records: readonly RunRecord[]) {
  const [first] = records;
  if (!first) return 'Renew a lease';
  const workflows = new Set(records.map(({ state }) => state.workflow_id));
  const of = workflows.size === 1 ? first.state.workflow_id : plural(workflows.size, 'workflow');
  return records.length === 1
    ? `Record a run of ${of}: ${first.state.status}`
    : `Record ${plural(records.length, 'run')} of ${of}`;
}

/** Removes the orders that these runs have carried out, and adds one for each approval that can time out. */
async function updateOrders(transaction: Transaction, states: readonly RunState[]) {
  for (const [name, order] of await orders.readAll(transaction.base)) {
    const state = states.find(({ run_id }) => run_id === idOfFolder(order.run));
    if (state && isSpent(order, state)) orders.remove(transaction, name);
  }
  for (const state of states) {
    for (const { node, since, expires_at: at } of state.waiting) {
      const name = `${state.run_id}-${fileNameOf(node)}-${Date.parse(since)}`;
      if (at) orders.write(transaction, name, { run: runFolder(state), action: 'expire', node, since, at });
    }
  }
}
