import type { Index } from '../../ledger/indexes.js';
import { conversationAt, CONVERSATIONS, foldersOf } from './conversation.js';

export const conversationIndex: Index = {
  name: 'conversations',
  version: 2,
  folder: CONVERSATIONS,
  schema: `
    CREATE TABLE conversations (folder TEXT PRIMARY KEY, id TEXT, position TEXT, conversation TEXT);
    CREATE INDEX conversations_newest ON conversations (position);`,
  async update(database, changes, snapshot) {
    for (const folder of foldersOf(changes)) {
      const found = await conversationAt(snapshot, folder);
      database.run('DELETE FROM conversations WHERE folder = ?', folder);
      if (found)
        database.run(
          'INSERT INTO conversations VALUES (?, ?, ?, ?)',
          folder,
          found.id,
          found.last_active + found.id,
          JSON.stringify(found),
        );
    }
  },
};
