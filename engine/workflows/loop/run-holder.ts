import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { folderOfPath } from '../../../store/records/runs/format.js';
import type { Remote } from '../../../store/sync/remote.js';
import { RunServices } from '../runner/run-services.js';
import type { Run } from '../runner/run.js';
import { Batch, BatchWriter } from './batch.js';
import { Claim, type Wanted } from './claim.js';
import { Dispatcher } from './dispatcher.js';
import { Journal } from './journal.js';
import { LiveLogs } from './live-logs.js';
import { isSuperseded, Recorder, type Urgency } from './recorder.js';

/** The journal, queues and recorder of one process's runs. An engine has one, and so has `daybook run`. */
export class RunHolder {
  readonly services: RunServices;
  readonly journal: Journal;
  readonly dispatcher: Dispatcher;
  readonly recorder: Recorder;
  readonly #writer: BatchWriter;
  readonly #liveLogs: LiveLogs;
  #seen: Snapshot | undefined;
  #wake: (() => void) | undefined;
  #wasNudged = false;

  /**
   * `takesWork` tells other engines that this one will also start its workflows' next runs.
   * `stays` is for a process that goes on until it is stopped, and so can wait for a fault to pass.
   */
  constructor(
    readonly ledger: Ledger,
    { takesWork, stays }: { takesWork: boolean; stays: boolean },
  ) {
    this.services = new RunServices(ledger);
    this.journal = new Journal(ledger, stays);
    this.#writer = new BatchWriter(ledger);
    this.dispatcher = new Dispatcher(this.services, this.journal);
    this.recorder = new Recorder(this.services, this.journal, this.#writer, takesWork);
    this.#liveLogs = new LiveLogs(this.services);
    this.dispatcher.on('rest', () => this.dispatcher.isIdle && this.nudge());
  }

  /** Journals a new run that needs no claim, and queues it. */
  start(run: Run) {
    this.journal.add(run);
    this.dispatcher.admit(run);
  }

  /** Takes over what stopped processes of this clone left, less what another engine has dealt with since. */
  async adopt(isWanted: (run: Run) => boolean = () => true) {
    const head = await this.ledger.head();
    const { runs, failures } = await this.journal.adopt(isWanted);
    await this.#dropSuperseded(runs, head).catch((error) => failures.push(error));
    return { runs: runs.filter((run) => this.journal.get(run.id) === run), failures };
  }

  /** Acts on what others have committed about the runs held here. */
  async catchUp() {
    const earlier = this.#seen;
    const head = await this.ledger.head();
    if (earlier?.commit === head.commit) return;
    const open = this.journal.runs.filter((run) => !run.hasEnded && this.recorder.mayBeInLedger(run));
    if (earlier && open.length) {
      const changed = new Set(
        (await head.changesSince(earlier, 'runs')).map(({ path }) => folderOfPath(path)),
      );
      await this.#dropSuperseded(
        open.filter(({ folder }) => changed.has(folder)),
        head,
      );
    }
    await this.dispatcher.cancelAsOrdered(head);
    this.#seen = head;
  }

  /** Returns once the claim has been accepted. Nothing of it runs until its `begin`. */
  async claim(wanted: Wanted, remote: Remote | undefined): Promise<Claim> {
    const build = async (batch: Batch) => {
      const claim = new Claim(this, batch, remote !== undefined);
      await claim.build(wanted);
      return claim;
    };
    if (!remote) return this.#writer.commit(build);
    const { transactOnRemote } = await import('../../../store/sync/claim.js');
    return transactOnRemote(this.ledger, remote, (transaction) => build(new Batch(this.ledger, transaction)));
  }

  /** Commits the runs that are due, and shows the others to whoever follows them. */
  async record(urgency: Urgency) {
    try {
      return await this.recorder.flush(urgency);
    } finally {
      await this.#liveLogs.publish(this.journal.runs.filter((run) => this.recorder.mayBeInLedger(run)));
    }
  }

  /** Waits for this long, or until the last run has ended or paused, or `nudge` is called. */
  async pause(milliseconds: number) {
    if (!this.#wasNudged) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((wake) => (timer = setTimeout((this.#wake = wake), milliseconds)));
      clearTimeout(timer);
    }
    this.#wasNudged = false;
  }

  nudge() {
    this.#wasNudged = true;
    this.#wake?.();
  }

  async close() {
    await this.#liveLogs.publish([]);
    await this.services.close();
    await this.journal.close();
  }

  async #dropSuperseded(runs: readonly Run[], head: Snapshot) {
    const verdicts = await Promise.all(runs.map((run) => isSuperseded(head, run)));
    await this.dispatcher.abandon(runs.filter((_, at) => verdicts[at]));
  }
}
