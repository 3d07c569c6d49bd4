import * as z from 'zod';
import { matchName } from '../base/text/match-name.js';
import { withIndex } from '../ledger/indexes.js';
import type { Ledger } from '../ledger/ledger.js';
import { type Conversation, readConversation } from '../records/conversations/conversation.js';
import { conversationIndex } from '../records/conversations/conversation-index.js';
import { activityOf } from '../records/conversations/inbox.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { pageOf, pagingInput, readCursor } from './paging.js';
import { defineQuery } from './query.js';

async function described(ledger: Ledger, conversation: Conversation) {
  const sessions = await withSessionIndex(ledger, (database) =>
    database.all<{ name: string; agent: string; title: string }>(
      'SELECT name, agent, title FROM sessions WHERE short_id IN (SELECT value FROM json_each(?)) ORDER BY started_at',
      JSON.stringify(conversation.agents.flatMap((agent) => agent.sessions)),
    ),
  );
  return {
    ...conversation,
    ...activityOf(ledger, conversation.id),
    label: sessions[0]?.title ?? null,
    sessions,
  };
}

export const listConversations = defineQuery({
  description: 'The threads in which workflows and people talk to agents, most recently active first.',
  input: z.object(pagingInput),
  async run(ledger, { limit, cursor }) {
    const found = await withIndex(ledger, conversationIndex, (database) =>
      database.all<{ position: string; conversation: string }>(
        'SELECT * FROM conversations WHERE position < ? ORDER BY position DESC LIMIT ?',
        ...[readCursor(cursor, z.string()) ?? '~', limit + 1],
      ),
    );
    const { rows, next_cursor } = pageOf(found, limit, ({ position }) => position);
    const conversations = rows.map((row) => described(ledger, JSON.parse(row.conversation) as Conversation));
    return { conversations: await Promise.all(conversations), next_cursor };
  },
});

export const storedConversations = defineQuery({
  description:
    'As the ledger holds them, without what this machine is doing: all, or those that hold one session.',
  input: z.object({ shortId: z.string().default('') }),
  run: (ledger, { shortId }) =>
    withIndex(ledger, conversationIndex, (database) =>
      database
        .all<{ conversation: string }>(
          'SELECT conversation FROM conversations WHERE instr(conversation, ?) ORDER BY position DESC',
          shortId,
        )
        .map(({ conversation }) => JSON.parse(conversation) as Conversation),
    ),
});

export async function findConversation(ledger: Ledger, given: string) {
  const exact = await readConversation(await ledger.head(), given);
  if (exact) return exact;
  const rows = await withIndex(ledger, conversationIndex, (database) =>
    database.all<{ id: string; conversation: string }>('SELECT id, conversation FROM conversations'),
  );
  const kind = { noun: 'conversation', listCommand: 'daybook conversation list' };
  return JSON.parse(
    matchName(given, rows, { ...kind, namesOf: ({ id }) => [id] }).conversation,
  ) as Conversation;
}

export const showConversation = defineQuery({
  description:
    'One conversation: its origin, workspace, preset and agents, and the sessions that hold what was said.',
  input: z.object({ id: z.string().describe("The conversation's id, or a unique start or end of it.") }),
  run: async (ledger, { id }) => described(ledger, await findConversation(ledger, id)),
});
