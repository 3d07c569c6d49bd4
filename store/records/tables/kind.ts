import type { VerbatimKind } from '../kind/kind.js';
import { combineTable } from './combine.js';
import { verifyTables } from './verify.js';

export const tables: VerbatimKind = {
  paths: ['tables'],
  content: 'verbatim',
  unitOf: (path) => /^tables\/[^/]+(?=\/)/.exec(path)?.[0],
  combine: combineTable,
  verify: verifyTables,
};

declare module '../../ledger/paths.js' {
  interface VerbatimPaths {
    tables: `tables/${string}`;
  }
}
