import { writableRef } from '../../../store/ledger/advance.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { EngineReport } from '../../../store/records/runs/engine-report.js';
import type { RunState } from '../../../store/records/runs/format.js';
import { pruneRuns } from '../../../store/records/runs/retention.js';
import { type EngineSettings, engineSettings } from '../../../store/records/runs/settings.js';
import { findRemote } from '../../../store/sync/remote.js';
import { Scanner } from '../triggers/scanner.js';
import { Errands } from './errands.js';
import { Health } from './health.js';
import { Link } from './link.js';
import type { Urgency } from './recorder.js';
import { Station } from './station.js';
import { Switchboard } from './switchboard.js';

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
const CHORES_MS = 60_000;
// A process that dies leaves its journal without moving the branch.
const LATEST_LOOK_MS = 30_000;
/** A tick that a following engine could not claim within this time, asleep or offline, is missed. */
const LATEST_TICK_MS = 60_000;

/** Follows a ledger and its remote, and runs what is due. The caller holds the clone's engine lock. */
export class Engine {
  readonly station: Station;
  readonly switchboard: Switchboard;
  readonly #errands: Errands;
  readonly #scanner: Scanner;
  readonly #startedAt = Date.now();
  readonly #health: Health;
  /** The runs in the journals that it found when it opened, until it has taken those over. */
  #leftBehind = new Set<string>();
  #listenedAt: string | undefined;
  #lookedAt: string | undefined;
  #nextLook = 0;
  #nextChores = 0;
  #nextCheck = 0;
  #nextRecord = 0;
  #drained: Promise<unknown> | undefined;

  static async open(ledger: Ledger, options: EngineOptions) {
    const settings = await ledger.settings(engineSettings);
    const remote = await findRemote(ledger);
    const engine = new Engine(
      ledger,
      settings,
      remote && new Link(ledger, remote, settings.poll_sec * 1000),
      options,
    );
    engine.#leftBehind = await engine.station.journal.runIdsOfOthers();
    return engine;
  }

  private constructor(
    private readonly ledger: Ledger,
    private readonly settings: EngineSettings,
    private readonly link: Link | undefined,
    private readonly options: EngineOptions,
  ) {
    this.station = new Station(ledger, { takesWork: true, stays: !options.once });
    this.#health = new Health(this.station, options);
    this.#scanner = new Scanner(ledger);
    this.switchboard = new Switchboard(this, options.warn);
    this.#errands = new Errands(ledger, options.warn);
  }

  /** Whether another engine could be given the same work, so that it has to be claimed first. */
  get isShared() {
    return this.link !== undefined;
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
        await this.station.pause(TICK_MS);
      if (this.isStopping) await this.#windDown();
    } finally {
      this.switchboard.stop();
      this.#health.close();
      await this.station.close();
    }
    const { errors } = this.#health.troubles;
    if (this.options.once && errors.length) throw errors[0];
  }

  /** Has the next pass look for work, although the ledger has not changed. */
  lookSoon() {
    this.#nextLook = 0;
    this.station.nudge();
  }

  /** Returns whether there is nothing more that it can do now. */
  async #pass() {
    const { station, options } = this;
    const { troubles } = this.#health;
    await troubles.attempt('Answering conversations', () => this.#errands.begin());
    const wasIdle = station.dispatcher.isIdle && this.#errands.isIdle;
    if (!options.once && performance.now() >= this.#nextCheck) await this.#checkMachine();
    // A remote may take long to answer, and a channel must not wait for it.
    if (!options.once) await this.#listen();
    await this.#record(wasIdle ? 'due' : 'patient');
    if (Date.now() >= this.#nextChores || (options.once && wasIdle)) await this.#chores();
    await this.#syncIfDue();
    const found = await this.#look();
    this.#health.report();
    return wasIdle && !found && station.dispatcher.isIdle;
  }

  /** Finds a fault before a run meets it, and lets the runs go on once it has passed. */
  async #checkMachine() {
    const { journal, dispatcher, surroundings } = this.station;
    this.#nextCheck = performance.now() + CHECK_MS;
    await this.#health.troubles.attempt('Preparing to record', async () => {
      await surroundings.rules();
      await surroundings.runnable();
      if (dispatcher.fault !== undefined) dispatcher.resume();
      await journal.saved();
      writableRef(this.ledger);
    });
  }

  #listen() {
    return this.#health.troubles.attempt('Listening to channels', async () => {
      const { commit } = await this.ledger.head();
      if (commit === this.#listenedAt) return;
      await this.switchboard.follow();
      this.#listenedAt = commit;
    });
  }

  async #record(urgency: Urgency) {
    if (urgency !== 'all' && !this.options.once && performance.now() < this.#nextRecord) return;
    const { troubles } = this.#health;
    const states = await troubles.attempt('Recording', () => this.station.record(urgency));
    if (!states) this.#nextRecord = performance.now() + RETRY_MS;
    troubles.set('Recording a run', this.station.recorder.failures);
    for (const state of states ?? [])
      if (state.ended_at || state.status === 'paused') this.options.onRecorded(state);
  }

  async #chores() {
    const { troubles } = this.#health;
    this.#nextChores = Date.now() + CHORES_MS;
    await troubles.attempt('Pruning', () => pruneRuns(this.ledger));
    // Workers wait for the key that this makes.
    await troubles.attempt('Reaching workers', () => this.station.surroundings.foreman());
    await troubles.attempt('Filing sessions', () => this.#errands.tidy());
  }

  async #syncIfDue() {
    // If it cannot even tell, the sync says what is wrong.
    if (await this.link?.isDue().catch(() => true)) await this.#sync();
  }

  #sync() {
    return this.#health.troubles.attempt('Syncing', async () => {
      const obstacle = await this.link?.sync();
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
    const { station } = this;
    const { runs, failures } = await station.adopt();
    this.#health.troubles.set('Taking over a journal', failures);
    if (failures.length === 0) this.#leftBehind.clear();
    try {
      await station.catchUp();
    } finally {
      for (const run of runs) if (station.journal.get(run.id) === run) station.dispatcher.enqueue(run);
    }
    return runs.length > 0;
  }

  async #takeWork(now: number) {
    const { station, link, options } = this;
    const hasAdopted = await this.#adopt();
    // The look is repeated once the remote answers again.
    if (link?.isOffline) return hasAdopted;
    // Later ticks are left to the next pass, or a busy schedule would never let `once` end.
    const from = options.once ? 0 : Math.max(this.#startedAt, now - LATEST_TICK_MS);
    const until = options.once ? this.#startedAt : now;
    const claim = await station.claim({ scanner: this.#scanner, from, until }, link?.remote);
    if (link && !claim.isEmpty) await this.#sync();
    claim.begin();
    for (const state of claim.refused) options.onRecorded(state);
    this.#health.troubles.set('Starting a run', claim.failures);
    if (this.#nextLook > 0 && claim.failures.length === 0)
      this.#nextLook = Math.min(options.once ? Infinity : claim.nextDue, now + LATEST_LOOK_MS);
    return hasAdopted || !claim.isEmpty;
  }

  #drain() {
    return (this.#drained ??= Promise.all(
      [this.station.dispatcher, this.#errands].map((work) => work.drain(this.settings.stop_grace_sec * 1000)),
    ));
  }

  async #windDown() {
    this.switchboard.stop();
    await this.#drain();
    await this.#record('all');
    await this.#syncIfDue();
  }
}
