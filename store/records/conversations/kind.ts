import { redactingWith } from '../kind/exposures.js';
import type { RedactedKind } from '../kind/kind.js';
import { combineConversation } from './combine.js';
import { CONVERSATIONS, redactStoredConversation, verifyConversations } from './conversation.js';

export const conversations: RedactedKind = {
  paths: [CONVERSATIONS],
  content: 'redacted',
  unitOf: (path) => /^conversations\/[^/]+(?=\/)/.exec(path)?.[0],
  async combine(combination, folders, redactor) {
    for (const folder of folders) await combineConversation(combination, folder, redactor);
  },
  ...redactingWith(redactStoredConversation),
  verify: verifyConversations,
};
