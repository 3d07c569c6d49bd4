import Sqlite from 'libsql';

export type SqlValue = string | number | bigint | Buffer | null;

/** A SQLite connection that keeps its prepared statements. */
export class Database {
  readonly #connection: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();

  constructor(file: string, { waitMs = 30_000 } = {}) {
    this.#connection = new Sqlite(file);
    this.exec(`PRAGMA busy_timeout = ${waitMs}`);
  }

  exec(sql: string) {
    this.#connection.exec(sql);
  }

  run(sql: string, ...values: SqlValue[]) {
    return this.#prepared(sql).run(values);
  }

  all<Row>(sql: string, ...values: SqlValue[]) {
    return this.#prepared(sql).all(values) as Row[];
  }

  get<Row>(sql: string, ...values: SqlValue[]) {
    return this.all<Row>(sql, ...values)[0];
  }

  insert(table: string, columns: readonly string[], rows: Iterable<SqlValue[]>) {
    const statement = this.#prepared(
      `INSERT INTO ${table} (${columns.join()}) VALUES (${columns.map(() => '?').join()})`,
    );
    for (const row of rows) statement.run(row);
  }

  close() {
    this.#statements.clear();
    this.#connection.close();
  }

  #prepared(sql: string) {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, (statement = this.#connection.prepare(sql)));
    return statement;
  }
}
