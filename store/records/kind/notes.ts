/** Something that sync did and that a person should know of. */
export interface Note {
  path: string;
  /** For programs, such as `row-renumbered`. A note of such a kind has further fields of its own. */
  kind?: string;
  message: string;
}

/** A file or folder that sync had to leave as it is here. Everything else was synced. */
export interface Obstacle {
  path: string;
  reason: 'conflict' | 'unmergeable' | 'uncommitted' | 'too-large' | 'broken-rule' | 'unshared';
  message: string;
}
