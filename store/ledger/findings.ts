/** Something that `verify` found. */
export interface Finding {
  /** A problem fails verification; a warning does not. */
  level: 'problem' | 'warning';
  /** Relative to the ledger. */
  path: string;
  line?: number;
  message: string;
  fix: string;
}
