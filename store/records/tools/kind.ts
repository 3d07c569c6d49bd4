import type { EditedKind } from '../kind/kind.js';
import { verifyTools } from './manifest.js';

export const tools: EditedKind = { paths: ['tools'], content: 'edited', verify: verifyTools };

declare module '../../ledger/paths.js' {
  interface VerbatimPaths {
    tools: `tools/${string}`;
  }
}
