// The work that the service repeats at intervals.
import fs from 'node:fs';
import { plural } from '../../../store/base/text/format.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { readEnabled, sharedPath } from '../../../store/ledger/enabled.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { storedCopies } from '../../../store/records/sessions/file.js';
import { projectOf } from '../../../store/records/sessions/project.js';
import { obstacleError } from '../../../store/sync/advice.js';
import { findRemote } from '../../../store/sync/remote.js';
import { sync } from '../../../store/sync/sync.js';
import type { Candidate } from '../../sessions/import/candidates.js';
import { importSessions } from '../../sessions/import/import.js';
import { enabledRepositories } from '../../sessions/install/registry.js';
import { liveSessions } from '../../sessions/live.js';
import { finishWork, withLedger } from '../../sessions/recordings/finish-work.js';
import { forgetRemovedText } from '../../sessions/recordings/forget-text.js';
import { readRecording } from '../../sessions/recordings/recording.js';
import type { Config } from '../config.js';
import { log, removeOldLogs } from './log.js';

const FILING_MS = 5000;

/** Runs one task, and logs its failure instead of throwing, so that the other tasks still run. */
export type TryTask = (what: string, work: () => unknown) => Promise<void>;

export class PeriodicTasks {
  readonly #nextAt = new Map<string, number>();
  /** By work tree: transcripts that went quiet before this time have been looked at. */
  readonly #importedUntil = new Map<string, number>();

  constructor(
    private readonly ledgerDir: string,
    private readonly tryTask: TryTask,
  ) {}

  async runThoseDue({ sync_every_sec, ended_after_sec, log_retention_days }: Config) {
    const repositories = enabledRepositories();
    await this.#every(FILING_MS, 'Filing recordings', () => finishWork());
    for (const checkout of repositories)
      await this.#every(Math.min(ended_after_sec, 60) * 1000, `Importing from ${checkout.top}`, () =>
        this.#importQuietSessions(checkout, ended_after_sec * 1000),
      );
    for (const dir of new Set([
      this.ledgerDir,
      ...repositories.flatMap((each) => readEnabled(each)?.ledger ?? []),
    ]))
      await this.#every(sync_every_sec * 1000, `Syncing ${dir}`, () => withLedger(dir, syncIfShared));
    await this.#every(3_600_000, 'Removing old logs', () => removeOldLogs(log_retention_days));
  }

  async #every(milliseconds: number, what: string, work: () => unknown) {
    if (performance.now() < (this.#nextAt.get(what) ?? 0)) return;
    await this.tryTask(what, work);
    this.#nextAt.set(what, performance.now() + milliseconds);
  }

  /** Takes the repository's sessions that no hook saw, such as those of an agent without hooks, once they are quiet. */
  async #importQuietSessions(checkout: Checkout, quietMs: number) {
    const dir = readEnabled(checkout)?.ledger;
    if (!dir) return;
    // Not every file system knows when a folder was made.
    const enabledAt =
      fs.statSync(sharedPath(checkout)).birthtimeMs ||
      fs.statSync(sharedPath(checkout, 'settings.json')).mtimeMs;
    const from = this.#importedUntil.get(checkout.top) ?? enabledAt;
    const until = Date.now() - quietMs;
    const live = (await liveSessions()).filter(({ state }) => state !== 'dead');
    const scope = {
      repository: await projectOf({ cwd: checkout.top }),
      since: new Date(enabledAt).toISOString(),
    };
    let nextFrom = Math.max(from, until);
    const { imported, updated } = await withLedger(dir, async (ledger) => {
      const head = await ledger.head();
      const only = async ({ shortId, path }: Candidate) => {
        const changedAt = Math.max(
          ...[path, `${path}-wal`].map((file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0),
        );
        if (changedAt < from || changedAt > until || readRecording(shortId)) return false;
        if (live.some(({ short_id }) => short_id === shortId)) {
          nextFrom = Math.min(nextFrom, changedAt);
          return false;
        }
        // A recording may have been stopped on purpose before its transcript's end.
        return (await storedCopies(shortId, head)).every(({ meta }) => meta.source === 'import');
      };
      return importSessions(ledger, { scope, only });
    });
    this.#importedUntil.set(checkout.top, nextFrom);
    if (imported + updated) log(`Imported ${plural(imported + updated, 'session')} from ${checkout.top}.`);
  }
}

async function syncIfShared(ledger: Ledger) {
  if (ledger.repository.bare || !(await findRemote(ledger))) return;
  const report = await sync(ledger, { interactive: false });
  if (report.received) await forgetRemovedText(ledger);
  for (const { message } of report.notes) log(message);
  if (report.sent || report.received)
    log(`Synced ${ledger.dir}: sent ${plural(report.sent, 'commit')}, received ${report.received}.`);
  if (report.obstacles.length) throw obstacleError(ledger, report);
}
