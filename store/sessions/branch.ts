/**
 * Undefined for the two names that no branch can have. Claude Code reads the file `HEAD`, which names `.invalid` in a
 * reftable repository, and writes `HEAD` when it finds no branch there.
 */
export const realBranch = (name: string | null | undefined) =>
  name && name !== '.invalid' && name !== 'HEAD' ? name : undefined;
