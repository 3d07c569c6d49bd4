import { describeError } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { findRemote, type Remote } from '../../../store/sync/remote.js';
import { sync } from '../../../store/sync/sync.js';

/** Syncs before and after a command that acts on a run which colleagues may act on too. */
export class Sharing {
  /** Undefined without a remote, and when it did not answer. */
  reached: Remote | undefined;
  /** Whether there is a remote, and it did not answer. */
  isOffline = false;

  /** `consequence` says what it means that the remote does not know. */
  static async begin(ledger: Ledger, warn: (message: string) => void, consequence: string) {
    const sharing = new Sharing(ledger, (error) =>
      warn(`The remote was not reached, so ${consequence}. ${describeError(error)}`),
    );
    sharing.reached = await findRemote(ledger);
    await sharing.sync();
    return sharing;
  }

  private constructor(
    private readonly ledger: Ledger,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  async sync() {
    if (!this.reached) return;
    await sync(this.ledger).catch((error: unknown) => {
      this.reached = undefined;
      this.isOffline = true;
      this.onFailure(error);
    });
  }
}
