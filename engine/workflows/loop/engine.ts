import { writableRef } from '../../../store/ledger/advance.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { EngineReport } from '../../../store/records/runs/engine-report.js';
import type { RunState } from '../../../store/records/runs/format.js';
import { pruneRuns } from '../../../store/records/runs/retention.js';
import { type EngineSettings, engineSettings } from '../../../store/records/runs/settings.js';
import { findRemote } from '../../../store/sync/remote.js';
import { Scanner } from '../triggers/scanner.js';
import { ChannelListener } from './channel-listener.js';
import { Health } from './health.js';
import { Inbox } from './inbox.js';
import type { Urgency } from './recorder.js';
import { RemoteSync } from './remote-sync.js';
import { RunHolder } from './run-holder.js';

export interface EngineOptions {
  /** Ends once nothing is left to do, and makes up for the ticks since the last pass. */
  once: boolean;
  stop: AbortSignal;
  /** Hears of each run whose end or pause has been committed. Its values are not redacted. */
  onRecorded: (state: RunState) => void;
  onReport: (report: Omit<EngineReport, 'pid' | 'once'>) => void;
  warn: (message: string) => void;
}

const TICK_MS = 100;
const CHECK_MS = 1000;
const RETRY_MS = 2000;
const MAINTENANCE_MS = 60_000;
// A process that dies leaves its journal without moving the branch.
const LATEST_LOOK_MS = 30_000;
/** A tick that a following engine could not claim within this time, asleep or offline, is missed. */
const LATEST_TICK_MS = 60_000;

/** Follows a ledger and its remote, and runs what is due. The caller holds the clone's engine lock. */
export class Engine {
  readonly holder: RunHolder;
  readonly channelListener: ChannelListener;
  readonly #inbox: Inbox;
  readonly #scanner: Scanner;
  readonly #startedAt = Date.now();
  readonly #health: Health;
  /** The runs in the journals that it found when it opened, until it has taken those over. */
  #leftBehind = new Set<string>();
  #listenedAt: string | undefined;
  #lookedAt: string | undefined;
  #nextLook = 0;
  #nextMaintenance = 0;
  #nextCheck = 0;
  #nextRecord = 0;
  #drained: Promise<unknown> | undefined;

  static async open(ledger: Ledger, options: EngineOptions) {
    const settings = await ledger.settings(engineSettings);
    const remote = await findRemote(ledger);
    const engine = new Engine(
      ledger,
      settings,
      remote && new RemoteSync(ledger, remote, settings.poll_sec * 1000),
      options,
    );
    engine.#leftBehind = await engine.holder.journal.runIdsOfOthers();
    return engine;
  }

  private constructor(
    private readonly ledger: Ledger,
    private readonly settings: EngineSettings,
    private readonly remoteSync: RemoteSync | undefined,
    private readonly options: EngineOptions,
  ) {
    this.holder = new RunHolder(ledger, { takesWork: true, stays: !options.once });
    this.#health = new Health(this.holder, options);
    this.#scanner = new Scanner(ledger);
    this.channelListener = new ChannelListener(this, options.warn);
    this.#inbox = new Inbox(ledger, options.warn);
  }

  /** Whether another engine could be given the same work, so that it has to be claimed first. */
  get isShared() {
    return this.remoteSync !== undefined;
  }

  get isStopping() {
    return this.options.stop.aborted;
  }

  /** Why runs do not reach the ledger, while they do not. */
  get cannotRecord() {
    return this.#health.cannotRecord;
  }

  /** A delivery may come again before the engine has taken over the journal that holds its run. */
  hasYetToAdopt(runId: string) {
    return this.#leftBehind.has(runId);
  }

  /** Resolves once it has stopped. With `once`, it throws what kept it from finishing its work. */
  async run() {
    // The pass under way may wait long for the remote, and nothing may start meanwhile.
    this.options.stop.addEventListener('abort', () => void this.#drain());
    this.#health.watch();
    try {
      while (!this.isStopping && !((await this.#pass()) && this.options.once))
        await this.holder.pause(TICK_MS);
      if (this.isStopping) await this.#windDown();
    } finally {
      this.channelListener.stop();
      this.#health.close();
      await this.holder.close();
    }
    const { errors } = this.#health.troubles;
    if (this.options.once && errors.length) throw errors[0];
  }

  /** Has the next pass look for work, although the ledger has not changed. */
  lookSoon() {
    this.#nextLook = 0;
    this.holder.nudge();
  }

  /** Returns whether there is nothing more that it can do now. */
  async #pass() {
    const { holder, options } = this;
    const { troubles } = this.#health;
    await troubles.attempt('Answering conversations', () => this.#inbox.begin());
    const wasIdle = holder.dispatcher.isIdle && this.#inbox.isIdle;
    if (!options.once && performance.now() >= this.#nextCheck) await this.#checkMachine();
    // A remote may take long to answer, and a channel must not wait for it.
    if (!options.once) await this.#listen();
    await this.#record(wasIdle ? 'due' : 'patient');
    if (Date.now() >= this.#nextMaintenance || (options.once && wasIdle)) await this.#maintain();
    await this.#syncIfDue();
    const found = await this.#look();
    this.#health.report();
    return wasIdle && !found && holder.dispatcher.isIdle;
  }

  /** Finds a fault before a run meets it, and lets the runs go on once it has passed. */
  async #checkMachine() {
    const { journal, dispatcher, services } = this.holder;
    this.#nextCheck = performance.now() + CHECK_MS;
    await this.#health.troubles.attempt('Preparing to record', async () => {
      await services.rules();
      await services.runnable();
      if (dispatcher.fault !== undefined) dispatcher.resume();
      await journal.saved();
      writableRef(this.ledger);
    });
  }

  #listen() {
    return this.#health.troubles.attempt('Listening to channels', async () => {
      const { commit } = await this.ledger.head();
      if (commit === this.#listenedAt) return;
      await this.channelListener.follow();
      this.#listenedAt = commit;
    });
  }

  async #record(urgency: Urgency) {
    if (urgency !== 'all' && !this.options.once && performance.now() < this.#nextRecord) return;
    const { troubles } = this.#health;
    const states = await troubles.attempt('Recording', () => this.holder.record(urgency));
    if (!states) this.#nextRecord = performance.now() + RETRY_MS;
    troubles.set('Recording a run', this.holder.recorder.failures);
    for (const state of states ?? [])
      if (state.ended_at || state.status === 'paused') this.options.onRecorded(state);
  }

  async #maintain() {
    const { troubles } = this.#health;
    this.#nextMaintenance = Date.now() + MAINTENANCE_MS;
    await troubles.attempt('Pruning', () => pruneRuns(this.ledger));
    // Workers wait for the key that this makes.
    await troubles.attempt('Reaching workers', () => this.holder.services.workerPool());
    await troubles.attempt('Filing sessions', () => this.#inbox.tidy());
  }

  async #syncIfDue() {
    // If that check fails, the sync runs anyway and reports the cause.
    if (await this.remoteSync?.isDue().catch(() => true)) await this.#sync();
  }

  #sync() {
    return this.#health.troubles.attempt('Syncing', async () => {
      const obstacle = await this.remoteSync?.sync();
      if (obstacle) throw obstacle;
    });
  }

  /** Returns whether it took anything on. */
  async #look() {
    const head = await this.ledger.head().catch(() => undefined);
    const now = Date.now();
    if (this.isStopping || (head?.commit === this.#lookedAt && now < this.#nextLook)) return false;
    this.#lookedAt = head?.commit;
    this.#nextLook = now + RETRY_MS;
    const work = this.isShared ? 'Claiming work' : 'Looking for work';
    return this.#health.troubles.attempt(work, () => this.#takeWork(now));
  }

  /** Returns whether it took over any run. */
  async #adopt() {
    const { holder } = this;
    const { runs, failures } = await holder.adopt();
    this.#health.troubles.set('Taking over a journal', failures);
    if (failures.length === 0) this.#leftBehind.clear();
    try {
      await holder.catchUp();
    } finally {
      for (const run of runs) if (holder.journal.get(run.id) === run) holder.dispatcher.enqueue(run);
    }
    return runs.length > 0;
  }

  async #takeWork(now: number) {
    const { holder, remoteSync, options } = this;
    const hasAdopted = await this.#adopt();
    // The ledger is scanned again once the remote answers.
    if (remoteSync?.isOffline) return hasAdopted;
    // Later ticks are left to the next pass, or a busy schedule would never let `once` end.
    const from = options.once ? 0 : Math.max(this.#startedAt, now - LATEST_TICK_MS);
    const until = options.once ? this.#startedAt : now;
    const claim = await holder.claim({ scanner: this.#scanner, from, until }, remoteSync?.remote);
    if (remoteSync && !claim.isEmpty) await this.#sync();
    claim.begin();
    for (const state of claim.refused) options.onRecorded(state);
    this.#health.left = claim.left;
    this.#health.troubles.set('Starting a run', claim.failures);
    if (this.#nextLook > 0 && claim.failures.length === 0)
      this.#nextLook = Math.min(options.once ? Infinity : claim.nextDue, now + LATEST_LOOK_MS);
    return hasAdopted || !claim.isEmpty;
  }

  #drain() {
    return (this.#drained ??= Promise.all(
      [this.holder.dispatcher, this.#inbox].map((work) => work.drain(this.settings.stop_grace_sec * 1000)),
    ));
  }

  async #windDown() {
    this.channelListener.stop();
    await this.#drain();
    await this.#record('all');
    await this.#syncIfDue();
  }
}
