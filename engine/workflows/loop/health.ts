// An engine's report on its own health, for its server and for other processes.
import type { Refusal } from '../runner/run-services.js';
import type { Run } from '../runner/run.js';
import type { EngineOptions } from './engine.js';
import type { RunHolder } from './run-holder.js';
import { Troubles } from './troubles.js';

/** While one of these fails, runs do not reach the ledger. */
const RECORDING = [
  'Preparing to record',
  'Recording',
  'Recording a run',
  'Starting runs',
  'Taking over a journal',
  'Looking for work',
] as const;

/** The engine can record without these. Without its remote, for one, runs wait safely in the clone. */
type OtherWork =
  | 'Answering conversations'
  | 'Claiming work'
  | 'Filing sessions'
  | 'Listening to channels'
  | 'Pruning'
  | 'Reaching workers'
  | 'Starting a run'
  | 'Syncing';

const WATCH_MS = 1000;
// A write that waits for a lock reports nothing, so only the clock can tell that it is stuck.
const STUCK_SECONDS = 30;

export class Health {
  readonly troubles: Troubles<(typeof RECORDING)[number] | OtherWork>;
  /** The workflows whose work the last claim left to other engines. */
  left: Refusal[] = [];
  /** When each run was first seen to have ended. */
  readonly #endedAt = new WeakMap<Run, number>();
  #isStuck = false;
  #reported = '';
  #told: string[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly holder: RunHolder,
    private readonly options: Pick<EngineOptions, 'once' | 'warn' | 'onReport'>,
  ) {
    // A single pass ends with its trouble as the error.
    this.troubles = new Troubles((message) => (options.once ? undefined : options.warn(message)));
  }

  get cannotRecord() {
    const stuck = `A run ended more than ${STUCK_SECONDS} s ago and is not recorded. The engine may be waiting for another daybook process that is writing, or for its remote.`;
    return this.troubles.describe(RECORDING)[0] ?? (this.#isStuck ? stuck : null);
  }

  /** Keeps reporting while the engine's loop waits. */
  watch() {
    this.#timer = setInterval(() => this.report(), WATCH_MS).unref();
  }

  /** If it stops with no open run, there is no failure to record left to report. */
  close() {
    clearInterval(this.#timer);
    this.report({
      isLeavingNothing: this.holder.journal.runs.every(({ state }) => state.status === 'paused'),
    });
  }

  report({ isLeavingNothing = false } = {}) {
    const { dispatcher, services } = this.holder;
    this.troubles.set('Starting runs', dispatcher.fault === undefined ? [] : [dispatcher.fault]);
    this.#isStuck = this.#longestWaitMs() > STUCK_SECONDS * 1000;
    const { refusals } = services;
    const messages = [...refusals, ...this.left].map(({ message }) => message);
    for (const message of messages) if (!this.#told.includes(message)) this.options.warn(message);
    this.#told = messages;

    const cannot_record = isLeavingNothing ? null : this.cannotRecord;
    const troubles = [...new Set([...this.troubles.describe(), ...(cannot_record ? [cannot_record] : [])])];
    const report = { refusals, left: this.left, troubles, cannot_record };
    if (JSON.stringify(report) === this.#reported) return;
    try {
      this.options.onReport(report);
      this.#reported = JSON.stringify(report);
    } catch {
      // The engine must outlive a disk that cannot take its report. The next one is written in a second.
    }
  }

  #longestWaitMs() {
    const now = performance.now();
    let longest = 0;
    for (const run of this.holder.journal.runs.filter(({ hasEnded }) => hasEnded)) {
      const endedAt = this.#endedAt.get(run) ?? now;
      this.#endedAt.set(run, endedAt);
      longest = Math.max(longest, now - endedAt);
    }
    return longest;
  }
}
