// Which commit each turn's cost counts for. No turn counts for two.
import type { Database } from '../../base/database.js';
import { withIndex } from '../../ledger/indexes.js';
import type { Ledger } from '../../ledger/ledger.js';
import { withSessionIndex } from '../sessions/session-index.js';
import { type CheckpointSummary, checkpointIndex } from './checkpoint-index.js';

/** Oldest first. */
export const allCheckpoints = (ledger: Ledger) =>
  withIndex(ledger, checkpointIndex, (database) =>
    database
      .all<{ summary: string }>('SELECT summary FROM checkpoints ORDER BY created_at, id')
      .map(({ summary }) => JSON.parse(summary) as CheckpointSummary),
  );

/** Reads the session index with its table `credited`, which stays empty unless it `isWanted`. */
export async function withCredits<T>(ledger: Ledger, isWanted: boolean, read: (catalog: Database) => T) {
  const checkpoints = isWanted ? await allCheckpoints(ledger) : [];
  return withSessionIndex(ledger, (catalog) => {
    creditTurns(catalog, checkpoints);
    return read(catalog);
  });
}

/**
 * Fills the session index's temporary table `credited`. A turn counts for the first commit that holds its work. One
 * that left no work, such as a question or an abandoned try, counts for the same commit as the next that did.
 */
function creditTurns(catalog: Database, checkpoints: readonly CheckpointSummary[]) {
  const firsts = new Map<string, Map<string | null, CheckpointSummary>>();
  for (const checkpoint of checkpoints.toReversed()) {
    for (const { session, turn } of checkpoint.turns) {
      firsts.set(
        session,
        (firsts.get(session) ?? new Map<string | null, CheckpointSummary>()).set(turn, checkpoint),
      );
    }
  }
  const turns = catalog.all<{ session: number; short_id: string; id: string }>(
    `SELECT session, short_id, t.id FROM json_each(?) named
     CROSS JOIN sessions s ON short_id = named.value CROSS JOIN turns t ON t.session = s.key ORDER BY session, position DESC`,
    JSON.stringify([...firsts.keys()]),
  );
  let next: CheckpointSummary | undefined;
  const rows = turns.flatMap(({ session, short_id, id }, at) => {
    next = firsts.get(short_id)?.get(id) ?? (turns[at - 1]?.session === session ? next : undefined);
    return next ? [[session, id, next.commit, next.branch, next.id]] : [];
  });
  catalog.exec(`DROP TABLE IF EXISTS temp.credited;
    CREATE TEMP TABLE credited (session INTEGER, turn TEXT, sha TEXT, branch TEXT, id TEXT, PRIMARY KEY (session, turn))`);
  catalog.run(
    'INSERT OR IGNORE INTO credited SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4 FROM json_each(?)',
    JSON.stringify(rows),
  );
}
