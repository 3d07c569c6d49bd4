import type { EditedKind } from '../kind/kind.js';
import { ACCESS_FILE, verifyPolicy } from './policy.js';

export const access: EditedKind = { paths: [ACCESS_FILE], content: 'edited', verify: verifyPolicy };

declare module '../../ledger/paths.js' {
  interface VerbatimPaths {
    access: typeof ACCESS_FILE;
  }
}
