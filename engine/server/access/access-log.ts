import * as z from 'zod';
import type { Database } from '../../../store/base/database.js';
import type { Json } from '../../../store/base/json.js';
import { clip } from '../../../store/base/text/clip.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { pageOf, pagingInput, readCursor } from '../../../store/queries/paging.js';
import { readInput } from '../../../store/queries/query.js';
import { openPrivateDatabase } from '../../base/private-databases.js';

const CALLS_KEPT_MS = 7 * 86_400_000;
const PURGE_EVERY_MS = 3_600_000;
const LONGEST_TEXT = 2000;

const SCHEMA = `
  PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
  CREATE TABLE IF NOT EXISTS calls (
    id INTEGER PRIMARY KEY AUTOINCREMENT, at TEXT, user TEXT, via TEXT, address TEXT, operation TEXT, input TEXT,
    outcome TEXT, error TEXT, latency_ms REAL
  );
  CREATE INDEX IF NOT EXISTS calls_at ON calls (at);`;

export interface AccessRecord {
  id: number;
  at: string;
  user: string;
  /** The name of the token or the client. */
  via: string;
  address: string;
  operation: string;
  /** As JSON, redacted and cut short. */
  input: string;
  outcome: 'ok' | 'error' | 'denied';
  error: string | null;
  latency_ms: number;
}

const listInput = z.object({ user: z.string().optional(), ...pagingInput });

/** The calls of the last 7 days. */
export class AccessLog {
  readonly #database: Database;

  constructor(private readonly ledger: Ledger) {
    this.#database = openPrivateDatabase(ledger, 'audit.db', SCHEMA);
    this.#purge();
    const timer = setInterval(() => this.#purge(), PURGE_EVERY_MS).unref();
    ledger.onClose(() => clearInterval(timer));
  }

  async add(call: Omit<AccessRecord, 'id' | 'at' | 'input'> & { input: Json }) {
    const redactor = await loadRedactor(this.ledger);
    const kept = (text: string) => clip(redactor.text(text), LONGEST_TEXT);
    const row = {
      ...call,
      at: new Date().toISOString(),
      operation: kept(call.operation),
      input: clip(JSON.stringify(redactor.value(call.input)), LONGEST_TEXT),
      error: call.error && kept(call.error),
      latency_ms: Math.round(call.latency_ms * 10) / 10,
    };
    this.#database.insert('calls', Object.keys(row), [Object.values(row)]);
  }

  /** Newest first. */
  list(given: z.input<typeof listInput>) {
    const { user = null, limit, cursor } = readInput(listInput, given);
    this.#purge();
    const found = this.#database.all<AccessRecord>(
      'SELECT * FROM calls WHERE id < ? AND user = coalesce(?, user) ORDER BY id DESC LIMIT ?',
      ...[readCursor(cursor, z.int()) ?? Number.MAX_SAFE_INTEGER, user, limit + 1],
    );
    const { rows, next_cursor } = pageOf(found, limit, ({ id }) => id);
    return { calls: rows, next_cursor };
  }

  #purge() {
    this.#database.run('DELETE FROM calls WHERE at < ?', new Date(Date.now() - CALLS_KEPT_MS).toISOString());
  }
}
