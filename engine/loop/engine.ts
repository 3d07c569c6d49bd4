import type { Ledger } from '../../store/ledger/ledger.js';
import type { RunState } from '../../store/runs/format.js';
import { pruneRuns } from '../../store/runs/retention.js';
import { type EngineSettings, engineSettings } from '../../store/runs/settings.js';
import { findRemote } from '../../store/sync/remote.js';
import { describeError } from '../runner/attempts.js';
import type { Refusal } from '../runner/surroundings.js';
import { Scanner } from '../triggers/scanner.js';
import { Link } from './link.js';
import type { Urgency } from './recorder.js';
import { Station } from './station.js';
import { Switchboard } from '../channels/switchboard.js';
import { Errands } from './errands.js';

export interface EngineOptions {
  /** Ends once nothing is left to do, and makes up for the ticks since the last pass. */
  once: boolean;
  stop: AbortSignal;
  /** Hears of each run whose end or pause has been committed. Its values are not redacted. */
  onRecorded: (state: RunState) => void;
  onReport: (report: { refusals: Refusal[]; troubles: string[] }) => void;
  warn: (message: string) => void;
}

const TICK_MS = 100;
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
  /** The last failure of each kind of work, so that each is told once. */
  readonly #troubles = new Map<string, unknown>();
  #lookedAt: string | undefined;
  #nextLook = 0;
  #nextChores = 0;
  #reported = '';
  #drained: Promise<unknown> | undefined;

  static async open(ledger: Ledger, options: EngineOptions) {
    const [settings, remote] = [await ledger.settings(engineSettings), await findRemote(ledger)];
    return new Engine(
      ledger,
      settings,
      remote && new Link(ledger, remote, settings.poll_sec * 1000),
      options,
    );
  }

  private constructor(
    private readonly ledger: Ledger,
    private readonly settings: EngineSettings,
    private readonly link: Link | undefined,
    private readonly options: EngineOptions,
  ) {
    this.station = new Station(ledger, { takesWork: true });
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

  /** Resolves once it has stopped. With `once`, it throws what kept it from finishing its work. */
  async run() {
    // The pass under way may wait long for the remote, and nothing may start meanwhile.
    this.options.stop.addEventListener('abort', () => void this.#drain());
    try {
      while (!this.isStopping && !((await this.#pass()) && this.options.once))
        await this.station.pause(TICK_MS);
      if (this.isStopping) await this.#windDown();
    } finally {
      this.switchboard.stop();
      await this.station.close();
    }
    if (this.options.once && this.#troubles.size) throw [...this.#troubles.values()][0];
  }

  /** Has the next pass look for work, although the ledger has not changed. */
  lookSoon() {
    this.#nextLook = 0;
    this.station.nudge();
  }

  /** Returns whether there is nothing more that it can do now. */
  async #pass() {
    const { station, link, options } = this;
    this.#errands.begin();
    const wasIdle = station.dispatcher.isIdle && this.#errands.isIdle;
    await this.#try('Recording', () => this.#record(wasIdle ? 'due' : 'patient'));
    if (Date.now() >= this.#nextChores || (options.once && wasIdle))
      await this.#try('Pruning', () => this.#chores());
    if (await link?.isDue()) await this.#sync();
    const found = await this.#look();
    this.#report();
    return wasIdle && !found && station.dispatcher.isIdle;
  }

  async #record(urgency: Urgency) {
    for (const run of await this.station.record(urgency))
      if (run.isAtRest) this.options.onRecorded(run.state);
  }

  async #chores() {
    this.#nextChores = Date.now() + CHORES_MS;
    await pruneRuns(this.ledger);
    // Workers wait for the key that this makes.
    await this.station.surroundings.foreman();
    await this.#errands.tidy();
  }

  #sync() {
    return this.#try('Syncing', async () => {
      const obstacle = await this.link?.sync();
      if (obstacle) throw obstacle;
    });
  }

  /** Returns whether it took anything on. */
  async #look() {
    const { commit } = await this.ledger.head();
    const now = Date.now();
    if (this.isStopping || (commit === this.#lookedAt && now < this.#nextLook)) return false;
    [this.#lookedAt, this.#nextLook] = [commit, now + RETRY_MS];
    if (!this.options.once) await this.#try('Listening to channels', () => this.switchboard.follow());
    return this.#try('Looking for work', () => this.#takeWork(now));
  }

  async #takeWork(now: number) {
    const { station, link, options } = this;
    const adopted = await station.adopt();
    await station.catchUp();
    for (const run of adopted) station.dispatcher.enqueue(run);
    // The look is repeated once the remote answers again.
    if (link?.isOffline) return adopted.length > 0;
    // Later ticks are left to the next pass, or a busy schedule would never let `once` end.
    const [from, until] = options.once
      ? [0, this.#startedAt]
      : [Math.max(this.#startedAt, now - LATEST_TICK_MS), now];
    const claim = await station.claim({ scanner: this.#scanner, from, until }, link?.remote);
    if (link && !claim.isEmpty) await this.#sync();
    claim.begin();
    for (const state of claim.refused) options.onRecorded(state);
    if (this.#nextLook > 0)
      this.#nextLook = Math.min(options.once ? Infinity : claim.nextDue, now + LATEST_LOOK_MS);
    return adopted.length > 0 || !claim.isEmpty;
  }

  #drain() {
    return (this.#drained ??= Promise.all(
      [this.station.dispatcher, this.#errands].map((work) => work.drain(this.settings.stop_grace_sec * 1000)),
    ));
  }

  async #windDown() {
    this.switchboard.stop();
    await this.#drain();
    await this.#try('Recording', () => this.#record('all'));
    if (await this.link?.isDue()) await this.#sync();
  }

  /** One kind of trouble never stops the other kinds of work, and the next pass tries again. */
  async #try<T>(work: string, attempt: () => Promise<T>) {
    try {
      const result = await attempt();
      this.#troubles.delete(work);
      return result;
    } catch (error) {
      const isKnown =
        this.#troubles.has(work) && describeError(this.#troubles.get(work)) === describeError(error);
      if (!isKnown && !this.options.once) this.options.warn(`${work} failed. ${describeError(error)}`);
      this.#troubles.set(work, error);
    }
  }

  #report() {
    const { refusals } = this.station.surroundings;
    const troubles = [...this.#troubles].map(([work, error]) => `${work} failed. ${describeError(error)}`);
    const report = { refusals, troubles };
    if (JSON.stringify(report) === this.#reported) return;
    for (const { message } of refusals) {
      if (!this.#reported.includes(JSON.stringify(message))) this.options.warn(message);
    }
    this.#reported = JSON.stringify(report);
    this.options.onReport(report);
  }
}
