import type { Combination } from '../kind/combination.js';
import type { VerbatimKind } from '../kind/kind.js';

/** What the remote accepted is the truth about claims, but a lease that its owner gave up stays given up. */
async function combineEngineFile(combination: Combination, path: string) {
  if (await combination.takeChangedSide(path)) return;
  const { ours, theirs } = await combination.sidesOf(path);
  combination.settle(path, ours && theirs);
}

export const engineFiles: VerbatimKind = {
  paths: ['engine'],
  content: 'verbatim',
  combine: combineEngineFile,
};

declare module '../../ledger/paths.js' {
  interface VerbatimPaths {
    engine: `engine/${string}`;
  }
}
