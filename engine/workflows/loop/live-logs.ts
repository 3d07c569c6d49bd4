import fs from 'node:fs';
import { dirname } from 'node:path';
import { attemptsOf, type LoggedAttempt } from '../../../store/records/runs/attempts.js';
import { liveFile } from '../../../store/records/runs/local.js';
import { RunRedactor } from '../../../store/records/runs/write.js';
import { logFileOf } from '../runner/attempt-log.js';
import type { RunServices } from '../runner/run-services.js';
import type { Run } from '../runner/run.js';

const INTERVAL_MS = 250;

/** Keeps a redacted copy of each running run's attempts where `runs logs` finds it. */
export class LiveLogs {
  /** How much each run had done when it was last written. */
  readonly #published = new Map<string, number>();
  #publishedAt = -Infinity;

  constructor(private readonly services: RunServices) {}

  async publish(held: readonly Run[]) {
    const running = held.filter(({ state }) => state.status === 'running');
    for (const id of this.#published.keys()) {
      if (running.some((run) => run.id === id)) continue;
      fs.rmSync(liveFile(this.services.ledger, id), { force: true });
      this.#published.delete(id);
    }
    if (performance.now() - this.#publishedAt < INTERVAL_MS) return;
    // Nothing depends on these copies, so a failure to write one must not disturb a run.
    for (const run of running) await this.#write(run).catch(() => undefined);
    this.#publishedAt = performance.now();
  }

  async #write(run: Run) {
    const redactor = await this.services.redactorFor(run);
    const { progress, liveLogs, notes } = run;
    const size = [...liveLogs.values()].reduce(
      (sum, log) => sum + log.soFar.length + Number(log.isPastLiveLength),
      progress.events.length,
    );
    if (this.#published.get(run.id) === size) return;
    const hide = new RunRedactor(redactor);
    const attempts = attemptsOf(progress.events.map((event) => hide.event(event))).map(
      (attempt): LoggedAttempt => {
        const file = logFileOf(attempt.node, attempt.attempt);
        const live = liveLogs.get(file);
        const log = live ? redactor.text(live.soFar) : (notes.logs?.[file] ?? null);
        return { ...attempt, log, ...(live?.isPastLiveLength && { log_is_cut: true }) };
      },
    );
    const file = liveFile(this.services.ledger, run.id);
    fs.mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    fs.writeFileSync(`${file}.tmp`, JSON.stringify(attempts));
    fs.renameSync(`${file}.tmp`, file);
    this.#published.set(run.id, size);
  }
}
