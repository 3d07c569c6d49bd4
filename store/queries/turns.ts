import * as z from 'zod';
import type { Database } from '../base/database.js';
import { DaybookError } from '../base/errors.js';
import { MAX_PAGE_SIZE } from '../base/limits.js';
import { walkAncestry } from '../records/sessions/ancestry.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { pageOf, pagingInput, readCursor } from './paging.js';
import { defineQuery } from './query.js';
import { describeSession, sessionNameInput, sessionRowNamed } from './sessions.js';

interface TurnRow {
  id: string;
  ts: string | null;
  hash: string;
  parent: string | null;
  prompt: string | null;
}

const COLUMNS = 't.id, t.ts, t.hash, coalesce(t.joins, t.parent) AS parent, t.prompt';
const hashInput = z.string().describe("A turn's hash.");

export const turnsOfSession = (database: Database, key: number) =>
  database
    .all<TurnRow & { inherited: number }>(
      `SELECT ${COLUMNS}, inherited FROM turns t WHERE session = ? ORDER BY position`,
      key,
    )
    .map((turn) => ({ ...turn, inherited: turn.inherited === 1 }));

/** Looks turns up by hash, each once. `sessions` are those that hold the turn, its own first. */
function turnFinder(database: Database) {
  const found = new Map<string, (TurnRow & { sessions: string[] }) | undefined>();
  return (hash: string) => {
    if (!found.has(hash)) {
      const copies = database.all<TurnRow & { name: string }>(
        `SELECT ${COLUMNS}, s.name FROM turns t JOIN sessions s ON s.key = t.session WHERE hash = ? ORDER BY inherited, s.name`,
        hash,
      );
      const [first] = copies.map(({ name, ...turn }) => turn);
      found.set(hash, first && { ...first, sessions: [...new Set(copies.map(({ name }) => name))] });
    }
    return found.get(hash);
  };
}

const childHashes = (database: Database, hash: string) =>
  database
    .all<{ hash: string }>(
      'SELECT hash FROM turns WHERE coalesce(joins, parent) = ? GROUP BY hash ORDER BY min(ts), hash',
      hash,
    )
    .map((child) => child.hash);

export const showTurn = defineQuery({
  description: 'A turn by its hash, with its children and its depth (0 for a root).',
  input: z.object({ hash: hashInput }),
  run: (ledger, { hash }) =>
    withSessionIndex(ledger, (database) => {
      const find = turnFinder(database);
      const [turn, ...ancestors] = walkAncestry(hash, find).turns;
      if (turn)
        return {
          turn,
          depth: ancestors.length,
          children: childHashes(database, hash).flatMap((child) => find(child) ?? []),
        };
      throw new DaybookError('unknown-turn', {
        message: `No turn has the hash "${hash}".`,
        fix: "`daybook session ancestry NAME --json` gives a session's hashes.",
      });
    }),
});

const ENDS = {
  roots: 'coalesce(joins, parent) IS NULL',
  // The plus sign drops the column's type, without which the index on the expression goes unused.
  leaves: 'NOT EXISTS (SELECT 1 FROM turns WHERE coalesce(joins, parent) = +t.hash)',
};

export const listTurns = defineQuery({
  description: 'The turns that begin conversations (roots) or end them (leaves), newest first.',
  input: z.object({ only: z.enum(['roots', 'leaves']), ...pagingInput }),
  run: (ledger, { only, limit, cursor }) =>
    withSessionIndex(ledger, (database) => {
      const found = database.all<{ hash: string; position: string }>(
        `SELECT hash, coalesce(min(ts), '') || ' ' || hash AS position FROM turns t WHERE ${ENDS[only]}
         GROUP BY hash HAVING coalesce(min(ts), '') || ' ' || hash < ? ORDER BY 2 DESC LIMIT ${limit + 1}`,
        readCursor(cursor, z.string()) ?? '~',
      );
      const { rows, next_cursor } = pageOf(found, limit, ({ position }) => position);
      const find = turnFinder(database);
      return { turns: rows.flatMap(({ hash }) => find(hash) ?? []), next_cursor };
    }),
});

export const turnAncestry = defineQuery({
  description:
    'The path from each of these turns back to its root. A hash that the ledger lacks has no turns.',
  input: z.object({ hashes: z.array(hashInput).max(MAX_PAGE_SIZE) }),
  run: (ledger, { hashes }) =>
    withSessionIndex(ledger, (database) => {
      const find = turnFinder(database);
      return { chains: hashes.map((hash) => ({ hash, ...walkAncestry(hash, find) })) };
    }),
});

export const sessionAncestry = defineQuery({
  description:
    "The turns that led to a session's last one, through forks and resumes, and where others branch off.",
  input: z.object({ name: sessionNameInput }),
  run: (ledger, { name }) =>
    withSessionIndex(ledger, (database) => {
      const row = sessionRowNamed(database, name);
      const own = turnsOfSession(database, row.key);
      const find = turnFinder(database);
      const last = own.at(-1);
      const chain = last && walkAncestry(last.hash, find);
      const onPath = new Set(chain?.turns.map(({ hash }) => hash));
      const turns = (chain?.turns ?? []).map((turn, at) => ({
        ...turn,
        depth: onPath.size - 1 - at,
        branches: childHashes(database, turn.hash).flatMap((child) =>
          onPath.has(child) ? [] : (find(child) ?? []),
        ),
      }));
      const { origin } = describeSession(row);
      const missing_origin = origin && origin.name === null ? origin.id : null;
      // A fork that copied its history is whole even without its origin.
      const beginsElsewhere = missing_origin !== null && !own.some(({ inherited }) => inherited);
      const { incomplete = false, missing_parent = null, cycle_detected = false } = chain ?? {};
      return {
        session: row.name,
        origin,
        turns,
        incomplete: incomplete || beginsElsewhere,
        missing_parent,
        missing_origin,
        cycle_detected,
      };
    }),
});
