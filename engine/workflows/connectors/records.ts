// What this machine remembers of connectors: their last health check, and 7 days of calls.
import { hash } from 'node:crypto';
import * as z from 'zod';
import type { Database } from '../../../store/base/database.js';
import { DaybookError } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { pageOf, pagingInput, readCursor } from '../../../store/queries/paging.js';
import { readInput } from '../../../store/queries/query.js';
import type { Instance } from '../../../store/records/connectors/instance.js';
import { openPrivateDatabase } from '../../base/private-databases.js';
import type { Args, Health, Listing } from './module.js';

const CALLS_KEPT_MS = 7 * 86_400_000;
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS checks (connector TEXT PRIMARY KEY, source TEXT, result TEXT);
  CREATE TABLE IF NOT EXISTS calls (id INTEGER PRIMARY KEY AUTOINCREMENT, connector TEXT, at INTEGER, call TEXT);
  CREATE INDEX IF NOT EXISTS calls_at ON calls (at);`;

export type Check = Health & { at: string; operations: Record<string, Listing> };

export interface CallRecord {
  id: number;
  connector: string;
  operation: string;
  at: string;
  /** A user, or a run. */
  by: string;
  /** Redacted. */
  args: Args;
  authored: string;
  /** Whether redaction left the arguments whole. */
  replayable: boolean;
  replay_of?: number;
  outcome: 'running' | 'ok' | 'error';
  /** The start of the answer or of the error. */
  answer?: string;
  latency_ms?: number;
}

const listInput = z.object({ connector: z.string().optional(), ...pagingInput });
const opened = new WeakMap<Ledger, ConnectorRecords>();

export class ConnectorRecords {
  private constructor(private readonly database: Database) {}

  static of(ledger: Ledger) {
    const records =
      opened.get(ledger) ?? new ConnectorRecords(openPrivateDatabase(ledger, 'connectors.db', SCHEMA));
    opened.set(ledger, records);
    records.database.run('DELETE FROM calls WHERE at < ?', Date.now() - CALLS_KEPT_MS);
    return records;
  }

  /** Undefined once the instance's file has changed. */
  checkOf({ id, source }: Instance) {
    const found = this.database.get<{ result: string }>(
      'SELECT result FROM checks WHERE connector = ? AND source = ?',
      id,
      hash('sha256', source),
    );
    return found && (JSON.parse(found.result) as Check);
  }

  saveCheck({ id, source }: Instance, check: Check) {
    this.database.run(
      'INSERT OR REPLACE INTO checks VALUES (?, ?, ?)',
      id,
      hash('sha256', source),
      JSON.stringify(check),
    );
  }

  /** Throws if the last minute's calls have reached the instance's limit. */
  begin({ id, rate_limit_rpm: limit }: Instance, call: Omit<CallRecord, 'id'>): CallRecord {
    const now = Date.now();
    const recent = 'FROM calls WHERE connector = ?1 AND at > ?2 - 60000';
    const { changes, lastInsertRowid } = this.database.run(
      `INSERT INTO calls SELECT NULL, ?1, ?2, ?3 WHERE ?4 = 0 OR (SELECT count(*) ${recent}) < ?4`,
      ...[id, now, JSON.stringify(call), limit],
    );
    if (changes) return { id: Number(lastInsertRowid), ...call };
    const oldest = this.database.get<{ at: number }>(`SELECT min(at) AS at ${recent}`, id, now)?.at ?? now;
    throw new DaybookError('rate-limited', {
      message: `The connector "${id}" has reached its limit of ${limit} calls a minute.`,
      fix: `Try again in ${Math.ceil((oldest + 60_000 - now) / 1000)} s, or raise rate_limit_rpm.`,
      retryable: true,
    });
  }

  end({ id, ...call }: CallRecord) {
    this.database.run('UPDATE calls SET call = ? WHERE id = ?', JSON.stringify(call), id);
  }

  /** Newest first. */
  list(given: z.input<typeof listInput>) {
    const { connector = null, limit, cursor } = readInput(listInput, given);
    const found = this.#select(
      'id < ? AND connector = coalesce(?, connector) ORDER BY id DESC LIMIT ?',
      readCursor(cursor, z.int()) ?? Number.MAX_SAFE_INTEGER,
      connector,
      limit + 1,
    );
    const { rows, next_cursor } = pageOf(found, limit, ({ id }) => id);
    return { calls: rows, next_cursor };
  }

  find(id: string) {
    const [call] = this.#select('id = ?', id);
    if (call) return call;
    throw new DaybookError('unknown-call', {
      message: `There is no call ${id}.`,
      fix: 'See those of the last 7 days with `daybook connector calls`.',
    });
  }

  #select = (condition: string, ...values: (string | number | null)[]) =>
    this.database
      .all<{ id: number; call: string }>(`SELECT id, call FROM calls WHERE ${condition}`, ...values)
      .map(({ id, call }) => ({ id, ...(JSON.parse(call) as Omit<CallRecord, 'id'>) }));
}
