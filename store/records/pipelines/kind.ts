import type { EditedKind } from '../kind/kind.js';
import { verifyPipelines } from './verify.js';

export const pipelines: EditedKind = {
  paths: ['ci', '.github', '.gitlab-ci.yml'],
  content: 'edited',
  verify: verifyPipelines,
};

declare module '../../ledger/paths.js' {
  interface VerbatimPaths {
    pipelines: `${'ci' | '.github'}/${string}` | '.gitlab-ci.yml';
  }
}
