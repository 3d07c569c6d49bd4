import { join } from 'node:path';
import { readIfThere } from '../../../store/base/files.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { obstacleError } from '../../../store/sync/advice.js';
import { localFolderOf } from '../../../store/sync/local-remote.js';
import { lastSeenTip, type Remote } from '../../../store/sync/remote.js';
import { sync } from '../../../store/sync/sync.js';

/** Syncs an engine's clone with its remote, and tells when a sync is due. */
export class RemoteSync {
  /** Whether the last sync failed as a whole. */
  isOffline = false;
  #syncedAt = -Infinity;
  #headAtSync: string | undefined;

  constructor(
    private readonly ledger: Ledger,
    readonly remote: Remote,
    private readonly pollMs: number,
  ) {}

  async isDue() {
    if (performance.now() - this.#syncedAt >= this.pollMs) return true;
    if (this.isOffline) return false;
    return (await this.ledger.head()).commit !== this.#headAtSync || (await this.#hasLocalNews());
  }

  /** Returns what stood in the way of some files, if anything did. Runs and claims get through regardless. */
  async sync() {
    this.isOffline = true;
    try {
      const before = await this.ledger.head();
      const report = await sync(this.ledger);
      // A commit made during the sync may have been left behind, so only a head known to be pushed counts.
      const pushed = (await lastSeenTip(this.ledger, this.remote)).commit;
      this.#headAtSync = report.obstacles.length || report.unshared ? before.commit : pushed;
      this.isOffline = false;
      return report.obstacles.length ? obstacleError(this.ledger, report) : undefined;
    } finally {
      this.#syncedAt = performance.now();
    }
  }

  /** A remote on this machine can be watched for the price of reading one small file. */
  async #hasLocalNews() {
    const folder = localFolderOf(this.ledger, this.remote);
    const tip =
      folder &&
      readIfThere(join(folder, 'refs/heads', this.remote.branch))
        ?.toString()
        .trim();
    return Boolean(tip) && tip !== (await lastSeenTip(this.ledger, this.remote)).commit;
  }
}
