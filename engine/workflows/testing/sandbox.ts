import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { JsonObject } from '../../../store/base/json.js';
import { initRepository } from '../../../store/git/init.js';
import { git } from '../../../store/git/run.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { createLedger } from '../../../store/records/create.js';
import { importRows } from '../../../store/records/tables/import/import.js';
import { openTable } from '../../../store/records/tables/open.js';
import { createTable } from '../../../store/records/tables/structure.js';

/** A ledger for one test. Its tables have the real ones' schemas, and only the rows that the test gives. */
export class Sandbox {
  readonly #slugs = new Map<string, Promise<void>>();
  #dir: string | undefined;
  #ledger: Promise<Ledger> | undefined;

  constructor(
    private readonly real: Ledger,
    private readonly rows: Record<string, JsonObject[]>,
  ) {}

  ledger() {
    return (this.#ledger ??= this.#create());
  }

  async ledgerWith(slug: string) {
    if (!this.#slugs.has(slug)) this.#slugs.set(slug, this.#copy(slug));
    await this.#slugs.get(slug);
    return this.ledger();
  }

  async remove() {
    (await this.#ledger?.catch(() => undefined))?.close();
    if (this.#dir) fs.rmSync(this.#dir, { recursive: true, force: true, maxRetries: 3 });
  }

  async #create() {
    this.#dir = fs.mkdtempSync(join(tmpdir(), 'daybook-sandbox-'));
    await initRepository(this.#dir);
    await git(this.#dir, ['config', 'commit.gpgsign', 'false']);
    return createLedger(this.#dir, { empty: true });
  }

  async #copy(slug: string) {
    const { schema } = await openTable(this.real, slug);
    await createTable(await this.ledger(), slug, schema);
    const rows = Object.hasOwn(this.rows, slug) ? this.rows[slug] : undefined;
    if (rows?.length) await importRows(await this.ledger(), slug, Buffer.from(JSON.stringify(rows)));
  }
}
