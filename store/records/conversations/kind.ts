import { redactingWith } from '../kind/exposures.js';
import type { RedactedKind } from '../kind/kind.js';
import { combineConversation } from './combine.js';
import {
  CONVERSATIONS,
  folderHolding,
  redactStoredConversation,
  verifyConversations,
} from './conversation.js';

export const conversations: RedactedKind = {
  paths: [CONVERSATIONS],
  content: 'redacted',
  unitOf: folderHolding,
  async combine(combination, folders, redactor) {
    for (const folder of folders) await combineConversation(combination, folder, redactor);
  },
  ...redactingWith(redactStoredConversation),
  verify: verifyConversations,
};
