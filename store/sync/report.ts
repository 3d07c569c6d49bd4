import type { TableNote } from '../records/tables/merge.js';

/** Something that sync did and that a person should know of. */
export interface Note extends Partial<TableNote> {
  path: string;
  message: string;
}

/** A file or folder that sync had to leave as it is here. Everything else was synced. */
export interface Obstacle {
  path: string;
  reason: 'conflict' | 'unmergeable' | 'uncommitted' | 'too-large' | 'broken-rule' | 'unshared';
  message: string;
}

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
