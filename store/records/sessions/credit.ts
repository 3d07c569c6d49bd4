// Decides which session a shared prompt, tool call or model call counts for. The answer depends only
// on what the ledger holds, never on the order in which it arrived.
import type { Database } from '../../base/database.js';
import { CLAIM, CREDITED_ITEMS, MEASURES, SLOT_MS, SUMS } from './session-index-schema.js';

interface Member {
  key: number;
  id: string;
  origin: string | null;
  short_id: string;
  folder: string;
  ended_at: string;
}

interface Copy {
  row: number;
  session: number;
  id: string;
  claim: number;
  time: number;
  /** Grows as a call streams, or when a tool call's failure arrives. */
  progress: number;
}

/** The sessions that share a record with this one, or are its origin, or name it as theirs. */
export function relativesOf(database: Database, key: number): number[] {
  const rows = database.all<{ key: number }>(
    `SELECT other.session AS key FROM items own JOIN items other USING (id)
       WHERE own.session = ?1 AND other.session != ?1
     UNION SELECT other.key FROM sessions own JOIN sessions other
       ON other.agent = own.agent AND (other.id = own.origin OR other.origin = own.id) WHERE own.key = ?1`,
    key,
  );
  return rows.map((row) => row.key);
}

/** Credits the records of these sessions and of all related to them, and returns all those sessions. */
export function creditSharedItems(database: Database, keys: readonly number[]): Set<number> {
  const settled = new Set<number>();
  for (const key of keys) {
    if (settled.has(key)) continue;
    const family = new Set([key]);
    for (const member of family) for (const relative of relativesOf(database, member)) family.add(relative);
    const members = [...family].flatMap((member) =>
      database.all<Member>('SELECT * FROM sessions WHERE key = ?', member),
    );
    for (const { key } of members)
      database.run('UPDATE items SET credit = ?1 WHERE session = ?1 AND credit IS NOT ?1', key);
    if (members.length > 1) creditFamily(database, members);
    for (const member of members) {
      markInheritance(database, member, members);
      findOrigin(database, member);
      settled.add(member.key);
    }
  }
  return settled;
}

function creditFamily(database: Database, members: Member[]) {
  const copiesById = new Map<string, Copy[]>();
  for (const { key } of members.toSorted((a, b) => (a.folder < b.folder ? -1 : 1))) {
    const copies = database.all<Copy>(
      'SELECT rowid AS row, session, id, claim, time, output + failed_tool_calls + declined_tool_calls AS progress FROM items WHERE session = ?',
      key,
    );
    for (const copy of copies) copiesById.set(copy.id, [...(copiesById.get(copy.id) ?? []), copy]);
  }
  const ownerAmong = ownerRule(members, [...copiesById.values()]);
  for (const copies of copiesById.values()) {
    if (copies.length === 1) continue;
    const owner = ownerAmong(copies);
    // A copy made while the call was still streaming has less of it.
    const fullest = copies.reduce((best, copy) => (copy.progress > best.progress ? copy : best), owner);
    for (const copy of copies) {
      database.run(
        'UPDATE items SET credit = ? WHERE rowid = ?',
        copy === fullest ? owner.session : null,
        copy.row,
      );
    }
  }
}

/** The session that the others name as their origin, else the one whose own records begin first, else the lowest id. */
function ownerRule(members: Member[], items: Copy[][]) {
  const ownStart = new Map<number, number>();
  for (const [only, ...others] of items) {
    if (only && others.length === 0)
      ownStart.set(only.session, Math.min(only.time, ownStart.get(only.session) ?? Infinity));
  }
  const startOf = ({ key, ended_at }: Member) => ownStart.get(key) ?? Date.parse(ended_at);
  const ranked = members.toSorted(
    (a, b) => startOf(a) - startOf(b) || (a.short_id + a.folder < b.short_id + b.folder ? -1 : 1),
  );
  const byKey = new Map(ranked.map((member, rank) => [member.key, { ...member, rank }]));

  return (copies: Copy[]): Copy => {
    const holders = copies.map(({ session }) => byKey.get(session));
    const ids = new Set(holders.map((one) => one?.id));
    const origins = new Set(holders.map((one) => one?.origin));
    const standing = ({ session, claim }: Copy) => {
      const { id = '', origin = null, rank = 0 } = byKey.get(session) ?? {};
      const objections = [claim === CLAIM.copied, origin !== null && ids.has(origin), !origins.has(id)];
      return (
        objections.reduce((score, objection) => score * 2 + Number(objection), 0) * members.length + rank
      );
    };
    return copies.reduce((best, copy) => (standing(copy) < standing(best) ? copy : best));
  };
}

function markInheritance(database: Database, { key, origin }: Member, family: Member[]) {
  const parent = family.find(({ id }) => id === origin);
  // Without its origin, nothing can tell whether these calls replay the origin's.
  database.run(
    'UPDATE items SET provisional_calls = ? WHERE session = ? AND claim = ?',
    Number(!parent),
    key,
    CLAIM.maybeCopied,
  );
  database.run(
    `UPDATE turns SET joins = NULL, inherited = id IN (
       SELECT turn FROM items own WHERE session = ?1 AND substr(id, instr(id, ' ') + 1) = 't' || turn
         AND (claim = ?2 OR NOT EXISTS (SELECT 1 FROM items WHERE id = own.id AND credit = ?1))
     ) WHERE session = ?1`,
    key,
    CLAIM.copied,
  );
  if (!parent) return;
  // Some forks hold only their new turns. They join the origin at its last turn before them.
  database.run(
    `UPDATE turns SET joins = (
       SELECT hash FROM turns earlier WHERE session = ?2 AND ts <= turns.ts ORDER BY position DESC LIMIT 1
     ) WHERE session = ?1 AND position = 0 AND NOT inherited AND hash NOT IN (SELECT hash FROM turns WHERE session = ?2)`,
    key,
    parent.key,
  );
}

/**
 * Some agents, such as OpenCode, copy a history without saying from where. It came from the session that owns the last
 * of the copied turns, unless that one holds only a copy too.
 */
function findOrigin(database: Database, { key }: Member) {
  database.run(
    `UPDATE sessions SET found_origin = (
       SELECT owner.id FROM items CROSS JOIN sessions owner ON owner.key = items.credit
       WHERE owner.id != sessions.id AND items.claim != ?2 AND items.id = sessions.agent || ' t' || (
         SELECT id FROM turns WHERE session = ?1 AND inherited ORDER BY position DESC LIMIT 1
       )
     ) WHERE key = ?1 AND origin IS NULL`,
    key,
    CLAIM.copied,
  );
}

/** Sums what counts for a session by quarter hour, model, branch and person, and in all. */
export function rollUp(database: Database, key: number) {
  const columns = MEASURES.join(', ');
  for (const table of ['activity', 'totals']) database.run(`DELETE FROM ${table} WHERE credit = ?`, key);
  database.run(
    `INSERT INTO activity (credit, time, model, branch, user, ${columns})
     SELECT credit, time / ${SLOT_MS} * ${SLOT_MS} AS slot, model, branch, user, ${SUMS}
     FROM ${CREDITED_ITEMS} GROUP BY slot, model, branch, user`,
    key,
  );
  // A session that is nothing but a copy is still a session.
  database.run(
    `INSERT INTO activity (credit, time, model, user)
     SELECT key, unixepoch(started_at) * 1000 / ${SLOT_MS} * ${SLOT_MS}, coalesce(models ->> 0, ''), user
     FROM sessions WHERE key = ?1 AND NOT EXISTS (SELECT 1 FROM activity WHERE credit = ?1)`,
    key,
  );
  database.run(
    `INSERT INTO totals SELECT credit, model, branch, user, ${SUMS}
     FROM activity WHERE credit = ? GROUP BY model, branch, user`,
    key,
  );
  database.run(
    `UPDATE sessions SET (${columns}) = (SELECT ${SUMS} FROM totals WHERE credit = ?1) WHERE key = ?1`,
    key,
  );
}
