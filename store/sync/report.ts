import type { Note, Obstacle } from '../records/kind/notes.js';
import type { UnsharedSessions } from './unshared.js';

export interface SyncReport {
  /** Without credentials; null when the ledger has none. */
  remote: string | null;
  /** Commits that the remote took. */
  sent: number;
  /** Commits of others that the local branch did not yet hold. */
  received: number;
  notes: Note[];
  obstacles: Obstacle[];
  /** The imported sessions that stayed here. */
  unshared: UnsharedSessions | null;
  /** The units that `--restore` brought back. */
  restored?: string[];
  /** The commits that held them. No ref holds these any more, so git deletes them in time. */
  restored_from?: string[];
  /** The units that `--forget` deleted, or that `--restore` left as the remote has them. */
  forgotten?: string[];
}
