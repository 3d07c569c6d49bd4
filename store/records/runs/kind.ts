import { redactingWith } from '../kind/exposures.js';
import type { RedactedKind } from '../kind/kind.js';
import { combineRun } from './combine.js';
import { redactStoredRun } from './redact.js';
import { verifyRuns } from './verify.js';

export const runs: RedactedKind = {
  paths: ['runs'],
  content: 'redacted',
  keepsBytes: true,
  unitOf: (path) => /^runs\/[^/]+\/[^/]+\/[^/]+(?=\/)/.exec(path)?.[0],
  async combine(combination, folders, redactor) {
    for (const folder of folders) await combineRun(combination, folder, redactor);
  },
  ...redactingWith(redactStoredRun),
  verify: verifyRuns,
};
