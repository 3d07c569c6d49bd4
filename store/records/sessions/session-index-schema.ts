/** The rollup's unit of time. Every time zone's offset is a multiple of it. */
export const SLOT_MS = 15 * 60_000;

/** What can be summed, in `items`, `activity`, `totals` and `sessions` alike. Money is in billionths of a dollar. */
export const MEASURES = [
  'prompts',
  'tool_calls',
  'failed_tool_calls',
  'declined_tool_calls',
  'active_seconds',
  'model_calls',
  'unpriced_calls',
  'incomplete_calls',
  'approximate_calls',
  'calls_after_prices',
  'unmetered_prompts',
  'provisional_calls',
  'input',
  'output',
  'cache_read',
  'cache_creation',
  'web_searches',
  'cost',
  'fees',
  'savings',
] as const;

export type Measures = Record<(typeof MEASURES)[number], number>;

export const SUMS = MEASURES.map((measure) => `total(${measure}) AS ${measure}`).join(', ');

const measureColumns = MEASURES.map((measure) => `${measure} INTEGER NOT NULL DEFAULT 0`).join(', ');

export const SESSION_INDEX_SCHEMA = `
  CREATE TABLE sessions (
    key INTEGER PRIMARY KEY AUTOINCREMENT, folder TEXT UNIQUE, tree TEXT, name TEXT, short_id TEXT, agent TEXT, id TEXT,
    origin TEXT, source TEXT, user TEXT, title TEXT, branch TEXT, status TEXT, models TEXT,
    found_origin TEXT, reconstructed TEXT, outcome TEXT, topics TEXT, quality_score REAL,
    project_id TEXT, project_root TEXT, named_remote TEXT, started_at TEXT, ended_at TEXT, ${measureColumns}
  );
  CREATE INDEX sessions_newest ON sessions (started_at, name);
  CREATE INDEX sessions_identity ON sessions (id, agent);
  CREATE INDEX sessions_short_id ON sessions (short_id);
  CREATE INDEX sessions_origin ON sessions (origin) WHERE origin IS NOT NULL;
  CREATE INDEX sessions_project ON sessions (project_id, project_root, named_remote);

  -- A row for each project_id. Several may be shown as one project.
  CREATE TABLE projects (project_id TEXT PRIMARY KEY, shown_id TEXT, name TEXT, is_named INTEGER) WITHOUT ROWID;
  -- The person that each name or email stands for.
  CREATE TABLE people (alias TEXT PRIMARY KEY COLLATE NOCASE, person TEXT) WITHOUT ROWID;
  CREATE TABLE models (model TEXT PRIMARY KEY, provider TEXT) WITHOUT ROWID;
  CREATE TABLE files (session INTEGER, path TEXT, added INTEGER, removed INTEGER);
  CREATE INDEX files_session ON files (session);

  -- Each prompt, tool call and model call, once for every session that holds it. Of all the copies
  -- with one id exactly one has a credit: the session that it counts for.
  CREATE TABLE items (
    session INTEGER, id TEXT, credit INTEGER, claim INTEGER, turn TEXT, subagent TEXT, time INTEGER, model TEXT,
    branch TEXT, user TEXT, ${measureColumns}
  );
  CREATE INDEX items_id ON items (id, session);
  CREATE INDEX items_session ON items (session);
  CREATE INDEX items_lent ON items (credit) WHERE credit != session;

  CREATE TABLE activity (credit INTEGER, time INTEGER, model TEXT, branch TEXT, user TEXT, ${measureColumns});
  CREATE INDEX activity_credit ON activity (credit);
  -- The same without time, which is all that most totals need.
  CREATE TABLE totals (credit INTEGER, model TEXT, branch TEXT, user TEXT, ${measureColumns});
  CREATE INDEX totals_credit ON totals (credit);

  CREATE TABLE turns (
    session INTEGER, position INTEGER, id TEXT, ts TEXT, hash TEXT, parent TEXT, prompt TEXT,
    inherited INTEGER, reconstructed INTEGER, joins TEXT, PRIMARY KEY (session, position)
  ) WITHOUT ROWID;
  CREATE INDEX turns_hash ON turns (hash);
  CREATE INDEX turns_parent ON turns (coalesce(joins, parent));
  CREATE INDEX turns_inherited ON turns (session) WHERE inherited;
`;

/** How strongly a record says that it is its session's own. */
export const CLAIM = { own: 0, maybeCopied: 1, copied: 2 } as const;

/** The items that count for the session `?1`. */
export const CREDITED_ITEMS = `(
  SELECT * FROM items WHERE session = ?1 AND credit = ?1
  UNION ALL SELECT * FROM items WHERE credit = ?1 AND credit != session
)`;
