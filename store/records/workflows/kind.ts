import type { EditedKind } from '../kind/kind.js';
import { verifyWorkflows } from './verify.js';

export const workflows: EditedKind = { paths: ['workflows'], content: 'edited', verify: verifyWorkflows };

declare module '../../ledger/paths.js' {
  interface VerbatimPaths {
    workflows: `workflows/${string}`;
  }
}
