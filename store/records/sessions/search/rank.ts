import type { Database } from '../../../base/database.js';
import { SCORE } from './search-index.js';
import type { Query } from './terms.js';

/** Which passages may be found. Both are JSON arrays. */
export interface Scope {
  /** Folders of sessions. */
  only?: string;
  /** Turns, each as its session's folder and its id. */
  except?: string;
}

// Most searches find their page among this many times as many of the best scores, and read no other passage.
const SHORTLIST = 4;

const SCORED = `SELECT rowid AS key, ${SCORE} AS score FROM words WHERE words MATCH ?7`;
const CANDIDATES = {
  // Those with the last score may have equals beyond the cut.
  shortlist: `WITH best AS MATERIALIZED (${SCORED} ORDER BY score LIMIT ?8),
    candidates AS (SELECT * FROM best WHERE score < (SELECT max(score) FROM best))`,
  matching: `WITH candidates AS MATERIALIZED (${SCORED})`,
  all: 'WITH candidates AS (SELECT key, 0 AS score FROM passages)',
};

const BEST_FIRST = `
  SELECT key FROM candidates CROSS JOIN passages USING (key)
  WHERE (?1 IS NULL OR folder IN (SELECT value FROM json_each(?1)))
    AND folder || coalesce(turn, '') NOT IN (SELECT value FROM json_each(?2))
    AND NOT EXISTS (SELECT 1 FROM json_each(?3) WHERE NOT instr(text, value))
    AND key NOT IN (SELECT value FROM json_each(?4))
  ORDER BY ?5 != '' AND instr(lower(text), lower(?5)) DESC, score, folder DESC, seq, key
  LIMIT ?6`;

/** The keys of the `count` best passages. Those with the whole words come before those where a word goes on. */
export function bestPassages(database: Database, query: Query, scope: Scope, count: number): number[] {
  const { wholeWords, beginnings, symbols, asTyped } = query;
  const found: number[] = [];
  const bestOf = (candidates: keyof typeof CANDIDATES, ...values: (string | number)[]) =>
    database
      .all<{ key: number }>(
        CANDIDATES[candidates] + BEST_FIRST,
        ...[scope.only ?? null, scope.except ?? null, JSON.stringify(symbols), JSON.stringify(found)],
        ...[asTyped, count - found.length, ...values],
      )
      .map(({ key }) => key);

  if (!beginnings) return bestOf('all');
  if (asTyped) return bestOf('matching', beginnings);
  for (const match of new Set([wholeWords, beginnings])) {
    const likely = bestOf('shortlist', match, SHORTLIST * count);
    if (found.length + likely.length === count) return found.concat(likely);
    for (const key of bestOf('matching', match)) found.push(key);
    if (found.length === count) break;
  }
  return found;
}
