// Keeps a server's clone up with its remote when no engine does.
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { readEngineReport } from '../../../store/records/runs/engine-report.js';
import { engineSettings } from '../../../store/records/runs/settings.js';
import { obstacleError } from '../../../store/sync/advice.js';
import { lastFailure } from '../../../store/sync/last-sync.js';
import { receive } from '../../../store/sync/sync.js';
import { forgetRemovedText } from '../../sessions/recordings/forget-text.js';
import { repeat } from './repeat.js';

const FIRST_PAUSE_MS = 500;
/** A remote that is silent holds up this clone's other syncs while it is asked. */
const PAUSES_AFTER_A_FAILURE = 4;

export class Fetcher {
  /** Why the clone may be behind its remote. */
  problem: Pick<DaybookError, 'message' | 'fix'> | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly warn: (message: string) => void,
  ) {}

  /** Returns a way to stop. */
  follow = () => repeat(FIRST_PAUSE_MS, () => this.#fetch());

  async #fetch() {
    const { ledger } = this;
    const { poll_sec } = await ledger.settings(engineSettings).catch(() => engineSettings.schema.parse({}));
    const engine = readEngineReport(ledger);
    if (engine?.running && !engine.once) {
      this.problem = lastFailure(ledger) ?? undefined;
      return poll_sec * 1000;
    }
    try {
      const report = await receive(ledger);
      if (report?.received) await forgetRemovedText(ledger);
      this.#note(report?.obstacles.length ? obstacleError(ledger, report) : undefined);
      return poll_sec * 1000;
    } catch (error) {
      this.#note(
        error instanceof DaybookError ? error : { message: messageOf(error), fix: 'Run `daybook sync`.' },
      );
      return poll_sec * 1000 * PAUSES_AFTER_A_FAILURE;
    }
  }

  #note(problem: Fetcher['problem']) {
    if (problem && problem.message !== this.problem?.message)
      this.warn(`The site may be behind the remote. ${problem.message}\n${problem.fix}`);
    this.problem = problem;
  }
}
