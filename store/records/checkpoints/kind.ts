import { loadRedactor } from '../../ledger/redactor.js';
import { exposuresIn, placeOf, placesInOtherFile, redactFile } from '../kind/exposures.js';
import type { RedactedKind } from '../kind/kind.js';
import {
  CHECKPOINTS,
  forgetInCheckpoints,
  parseCheckpoint,
  verifyCheckpoints,
  wordsIn,
  writeCheckpoint,
} from './checkpoint.js';
import { combineCheckpoint } from './combine.js';

export const checkpoints: RedactedKind = {
  paths: [CHECKPOINTS],
  content: 'redacted',
  async combine(combination, paths, redactor) {
    for (const path of paths) await combineCheckpoint(combination, path, redactor);
  },
  scan: async (stored, ledger) =>
    exposuresIn(stored, await loadRedactor(ledger), (path, bytes, redactor) => {
      const checkpoint = parseCheckpoint(bytes.toString());
      if (!checkpoint) return placesInOtherFile(path, bytes, redactor);
      return wordsIn(checkpoint).flatMap((text) => redactor.find(text).map(placeOf(null)));
    }),
  async redact(transaction, path) {
    const checkpoint = parseCheckpoint(await transaction.base.text(path));
    if (checkpoint) await writeCheckpoint(transaction, checkpoint);
    else await redactFile(transaction, path, transaction.redactor);
  },
  sessionsOf: async (snapshot, path) =>
    parseCheckpoint(await snapshot.text(path))?.turns.map(({ session }) => session) ?? [],
  forgetSession: forgetInCheckpoints,
  verify: verifyCheckpoints,
};
