import type { EditedKind } from '../kind/kind.js';
import { verifySecrets } from './verify.js';

export const secrets: EditedKind = { paths: ['secrets'], content: 'edited', verify: verifySecrets };

declare module '../../ledger/paths.js' {
  interface VerbatimPaths {
    secrets: `secrets/${string}`;
  }
}
