import { DaybookError } from '../../base/errors.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { Transaction } from '../../ledger/transaction.js';
import type { Redactor } from '../../redact/types.js';
import type { Combination } from './combination.js';
import type { Exposure, StoredUnit } from './exposures.js';

interface Kind {
  /** Its folders and files at the top of the ledger. */
  paths: readonly string[];
  /** The folder that sync decides about as a whole, given a path inside it. Any other file is a unit by itself. */
  unitOf?: (path: string) => string | undefined;
  /** Whether git must leave its line endings alone. */
  keepsBytes?: boolean;
  verify?: (snapshot: Snapshot, ledger: Ledger) => Promise<Finding[]>;
}

/** Files that people edit. Sync gives them git's text merge. */
export interface EditedKind extends Kind {
  content: 'edited';
}

/** Records that Daybook stores exactly as they are given. */
export interface VerbatimKind extends Kind {
  content: 'verbatim';
  /** Decides about a unit that our commits changed. */
  combine: (combination: Combination, unit: string) => Promise<void>;
}

/** Records that hold what agents and steps said, and so must follow the redaction rules, later ones too. */
export interface RedactedKind extends Kind {
  content: 'redacted';
  /** Decides about these units, which our commits changed, and applies new rules to what is taken from our side. */
  combine: (combination: Combination, units: readonly string[], redactor: Redactor) => Promise<void>;
  /** Where today's rules would hide something in a unit. */
  scan: (unit: StoredUnit, ledger: Ledger, codeRepository?: string) => Promise<Exposure[]>;
  /** Hides what `scan` found. */
  redact: (transaction: Transaction, unit: string, ledger: Ledger, codeRepository?: string) => Promise<void>;
  /** The short ids of the sessions whose text a unit may hold. */
  sessionsOf?: (snapshot: Snapshot, unit: string) => Promise<string[]>;
  /** Takes out the text of a session that is being deleted, and returns the paths that held it. */
  forgetSession?: (transaction: Transaction, shortId: string) => Promise<string[]>;
  /** The files of a unit that follow from its other files. */
  derived?: {
    /** Those that quote the start of a text, by name. */
    previews: RegExp;
    rebuild: (transaction: Transaction, unit: string, ledger: Ledger) => Promise<void>;
  };
}

/** All that sync, `verify`, the scan for secrets, a purge and a deletion know of one part of the ledger. */
export type RecordKind = EditedKind | VerbatimKind | RedactedKind;

/** Whether the error concerns one record only, so that work on the others can go on. */
export const isUnreadableRecord = (error: unknown): error is DaybookError =>
  error instanceof DaybookError && ['damaged-session', 'unknown-reader'].includes(error.code);
