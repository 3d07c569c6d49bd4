import { MB } from '../../../store/base/limits.js';
import { plural } from '../../../store/base/text/format.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import { fileNameOf } from '../../../store/ledger/paths.js';
import { transact, type Transaction } from '../../../store/ledger/transaction.js';
import { idOfFolder, isSpent, leases, type Order, orders } from '../../../store/records/runs/engine-files.js';
import { hasEnded, type RunEvent, runFolder, type RunState } from '../../../store/records/runs/format.js';
import { readRunState } from '../../../store/records/runs/read.js';
import { engineSettings } from '../../../store/records/runs/settings.js';
import type { RunRecord } from '../../../store/records/runs/write.js';
import type { RunServices } from '../runner/run-services.js';
import type { Run } from '../runner/run.js';
import type { Batch, BatchWriter } from './batch.js';
import type { Journal } from './journal.js';
import { writeOrSetAside } from './write-run.js';

// A commit costs as much as a hundred runs, so a busy engine gathers them.
const BUSY_INTERVAL_MS = 1000;
// A run that ends sooner than this gets one commit. A longer one shows as running, and later its progress.
const FIRST_RECORD_MS = 1000;
const PROGRESS_INTERVAL_MS = 10_000;
const RETRY_MS = 2000;
const FULL_BATCH_BYTES = 100 * MB;

const isPause = ({ event }: RunEvent) => event === 'workflow_paused';

/** `patient` waits for a fuller batch; `all` leaves out no progress, however recent. */
export type Urgency = 'patient' | 'due' | 'all';

interface Recorded {
  status: RunState['status'];
  events: number;
  at: number;
}

/** Whether another engine has closed or continued the run in the ledger, so that the journal's copy is out of date. */
export async function isSuperseded(snapshot: Snapshot, run: Run) {
  const stored = await readRunState(snapshot, run.folder).catch(() => undefined);
  if (!stored || run.hasEnded || run.notes.unclaimed) return false;
  if (hasEnded(stored.status)) return true;
  return stored.status !== 'queued' && !run.progress.events.some(({ ts }) => ts === stored.updated_at);
}

/** Commits the journal's runs in batches, and keeps the lease on those that are still open. */
export class Recorder {
  readonly #recorded = new WeakMap<Run, Recorded>();
  /** The runs that the last try had to leave out. They stay in the journal. */
  readonly #heldBack = new WeakMap<Run, { error: unknown; at: number }>();
  #committedAt = -Infinity;
  #renewAt = Infinity;

  constructor(
    private readonly services: RunServices,
    private readonly journal: Journal,
    private readonly writer: BatchWriter,
    private readonly takesWork: boolean,
  ) {}

  /** Why runs were left out of their commits. */
  get failures() {
    return this.journal.runs.flatMap((run) =>
      this.#heldBack.has(run) ? [this.#heldBack.get(run)?.error] : [],
    );
  }

  /** Returns the states that it committed, with their real values. */
  async flush(urgency: Urgency): Promise<RunState[]> {
    if (urgency === 'patient' && performance.now() - this.#committedAt < BUSY_INTERVAL_MS) return [];
    const due = this.journal.runs.filter((run) => this.#isDue(run, urgency === 'all'));
    if (due.length === 0 && Date.now() < this.#renewAt) return [];
    const states: RunState[] = [];
    for (const records of this.#inBatches(due)) states.push(...(await this.#commit(records)));
    return states;
  }

  requireWritable() {
    return transact(this.services.ledger, () => undefined);
  }

  /** Whether the lease must list it. A run that has ended is this process's own until that is recorded. */
  needsLease(run: Run) {
    return !run.isAtRest || (run.hasEnded && this.#heldBack.has(run));
  }

  /** A commit is put together in memory, so it takes only so much of payloads and artifacts. */
  *#inBatches(runs: readonly Run[]) {
    let records = new Map<Run, RunRecord>();
    let bytes = 0;
    for (const run of runs) {
      if (bytes > FULL_BATCH_BYTES) {
        yield records;
        records = new Map();
        bytes = 0;
      }
      try {
        const record = run.record();
        records.set(run, record);
        bytes += run.payloadLength;
        for (const artifact of record.artifacts?.values() ?? []) bytes += artifact.length;
      } catch (error) {
        this.#holdBack(run, error);
      }
    }
    yield records;
  }

  async #commit(records: ReadonlyMap<Run, RunRecord>) {
    const going = new Set(this.journal.runs.filter((run) => !run.isAtRest));
    // The journal is saved before the commit. If the journal cannot be written, the commit is the only way to keep the runs.
    await this.journal.saved().catch(() => undefined);
    const { written, renewAt } = await this.writer.commit(async (batch) => {
      const written = await this.#writeEach(batch, records);
      if (written.size === 0 && Date.now() < this.#renewAt) return { written, renewAt: this.#renewAt };
      const open = this.journal.runs.filter(
        (run) => (going.has(run) || this.needsLease(run)) && (written.has(run) || this.mayBeInLedger(run)),
      );
      const runs = written.size ? [...written.keys()] : open;
      batch.transaction.describe(subjectOf([...written.values()]), { runs: runs.map(({ id }) => id) });
      return { written, renewAt: await this.writeLease(batch.transaction, open) };
    });
    this.noteCommitted(written, renewAt);
    this.#committedAt = performance.now();
    await this.journal.forget(
      [...written].flatMap(([run, { state }]) => (hasEnded(state.status) ? [run] : [])),
    );
    return [...written.values()].map(({ state }) => state);
  }

  /** A run that cannot be written is held back, and the others go on without it. */
  async #writeEach(batch: Batch, records: ReadonlyMap<Run, RunRecord>) {
    const { base } = batch.transaction;
    const given = await orders.readAll(base);
    const written = new Map<Run, RunRecord>();
    for (const [run, record] of records) {
      const write = async (part: Transaction) => {
        const obstacle = batch.obstacleTo(run.folder);
        if (obstacle) throw obstacle;
        updateOrders(part, given, record.state);
        return (await isSuperseded(base, run)) ? record : writeOrSetAside(part, this.services, run, record);
      };
      try {
        written.set(run, await batch.add(write));
        this.#heldBack.delete(run);
      } catch (error) {
        this.#holdBack(run, error);
      }
    }
    return written;
  }

  #holdBack(run: Run, error: unknown) {
    this.#heldBack.set(run, { error, at: performance.now() });
  }

  /** Returns when the lease is next to be renewed. */
  async writeLease(transaction: Transaction, runs: readonly Run[]): Promise<number> {
    const { name, owner } = this.journal;
    if (runs.length === 0) {
      leases.remove(transaction, name);
      return Infinity;
    }
    const leaseMs = (await this.services.ledger.settings(engineSettings)).lease_sec * 1000;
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
    const heldBack = this.#heldBack.get(run);
    if (heldBack) return isLastChance || performance.now() - heldBack.at >= RETRY_MS;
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

/** Removes the orders that a run has carried out, and adds one for each approval that can time out. */
function updateOrders(transaction: Transaction, given: ReadonlyMap<string, Order>, state: RunState) {
  for (const [name, order] of given)
    if (idOfFolder(order.run) === state.run_id && isSpent(order, state)) orders.remove(transaction, name);
  for (const { node, since, expires_at: at } of state.waiting) {
    const name = `${state.run_id}-${fileNameOf(node)}-${Date.parse(since)}`;
    if (at) orders.write(transaction, name, { run: runFolder(state), action: 'expire', node, since, at });
  }
}
