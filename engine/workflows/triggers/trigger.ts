import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import type { Cause } from '../runner/start.js';

/** One look at the ledger's branch on behalf of one workflow. */
export interface Scan {
  ledger: Ledger;
  tip: Snapshot;
  workflow: Workflow;
  /** The finder's cursor: a commit or a time, up to which its causes have had their runs. */
  cursor: string | undefined;
  /** A timer's ticks count after `from` and up to `until`, in epoch milliseconds. */
  from: number;
  until: number;
  /** How many more requests the workflow's queue can take. */
  room: Room;
  /** Runs git, once for all the workflows that ask the same of one tip. */
  ask: (args: string[]) => Promise<string>;
}

/** A cause that waited in the ledger. */
export interface Found extends Cause {
  /** The request's file, which the claim removes. */
  file?: string;
}

/** Finds the causes that wait in the ledger, or that time has brought. */
export interface Finder {
  /** Its field in engine/triggers/<workflow>.json. */
  cursor: string;
  /**
   * What its causes come from. With `time` the cursor is a time, and otherwise a commit. Commits in which it found
   * nothing are not read again, whereas `files` that wait are looked for each time.
   */
  follows: 'commits' | 'files' | 'time';
  find: (scan: Scan) => Promise<Found[]>;
}

/** What the engine's loop needs to know of a type of trigger. */
export interface TriggerType {
  finder?: Finder;
  /** Its causes arrive from outside and leave no trace in the ledger, so their runs are claimed from the journal. */
  isDelivered?: boolean;
  /** Its causes have already waited in the ledger, so a full queue does not drop their runs. */
  isNeverDropped?: boolean;
  /** The default of `queue.on_overflow`. */
  onOverflow?: 'reject';
}

/** How many requests to take, and how much in all. Further ones wait in the ledger for the next claim. */
export interface Room {
  count: number;
  bytes: number;
}
