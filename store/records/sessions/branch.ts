/**
 * Undefined for two names that no branch can have. An agent that reads the file `HEAD` finds `.invalid` in a reftable
 * repository, and git itself answers `HEAD` when no branch is checked out.
 */
export const realBranch = (name: string | null | undefined) =>
  name && name !== '.invalid' && name !== 'HEAD' ? name : undefined;
