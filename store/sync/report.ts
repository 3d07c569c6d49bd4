import type { Note, Obstacle } from '../records/kind/notes.js';

export interface SyncReport {
  /** Without credentials; null when the ledger has none. */
  remote: string | null;
  /** Commits that the remote took. */
  sent: number;
  /** Commits of others that the local branch did not yet hold. */
  received: number;
  notes: Note[];
  obstacles: Obstacle[];
}
