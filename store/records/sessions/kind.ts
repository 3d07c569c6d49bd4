import type { RedactedKind } from '../kind/kind.js';
import { putSession } from './build.js';
import { combineSessions } from './combine.js';
import { deleteSession, foldSessions } from './file.js';
import { SESSIONS, shortIdOfFolder, shortIdOfPath } from './identity.js';
import { redactSession, scanSession } from './redaction.js';
import { verifySessions } from './verify.js';

export const sessions: RedactedKind = {
  paths: [SESSIONS],
  content: 'redacted',
  keepsBytes: true,
  unitOf: (path) => /^sessions\/(?!deleted\/)[^/]+\/[^/]+(?=\/)/.exec(path)?.[0],
  combine: combineSessions,
  scan: scanSession,
  redact: redactSession,
  sessionsOf: (_, unit) => Promise.resolve([shortIdOfPath(unit)].filter((shortId) => shortId !== undefined)),
  forgetSession: deleteSession,
  derived: {
    previews: /^(meta\.json|summary\.(json|md)|(turns|entries)\.(\d+\.)?jsonl)$/,
    async rebuild(transaction, folder, ledger) {
      const { base, redactor } = transaction;
      for (const built of await foldSessions(ledger, [shortIdOfFolder(folder)], [base], redactor))
        await putSession(transaction, built);
    },
  },
  verify: verifySessions,
};
