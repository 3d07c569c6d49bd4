import type { Combination } from '../kind/combination.js';
import type { VerbatimKind } from '../kind/kind.js';

/** Where both sides changed a file, the remote's wins, since it decides claims. A file that either side removed stays removed. */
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
