import { DaybookError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import { identityOf, readGitConfig } from '../../git/config.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact } from '../../ledger/transaction.js';
import { type Filter, type Order, orderOf, testsOf } from './conditions.js';
import { openTable, openToWrite } from './open.js';
import { receiptLines, receiptsPath, resultIn, withReceipt, type WriteKey } from './receipts.js';
import { RowWriter } from './row-writer.js';
import { keyOf, type Test } from './selection.js';
import { CREATOR_FIELD, fieldsOf, namedRow, type Table } from './table.js';

/** The workflow on whose behalf tables are used. A write that is repeated under its `run` and `node` is made once. */
export interface Actor extends WriteKey {
  workflow: string;
  /** The interrupted run that this one continues, and whose writes count as its own. */
  repeats?: string;
}

export interface RowQuery extends Filter {
  order?: readonly Order[];
  /** All rows when 0 or absent. */
  limit?: number;
  offset?: number;
}

/** What `created_by` holds for the person at this machine. No workflow's id has an @. */
export const personOf = async (ledger: Ledger) => identityOf(await readGitConfig(ledger.dir)).email;

/** The rows of a ledger's tables, by column name, for a person or for a workflow. Each write is one commit. */
export class TableService {
  constructor(
    private readonly ledger: Ledger,
    private readonly actor?: Actor,
  ) {}

  /** `count` is the number of matching rows, whatever the limit and offset. */
  async query(slug: string, { order = [], limit, offset, ...filter }: RowQuery = {}) {
    const table = await openTable(this.ledger, slug);
    const tests = [...this.#visible(table), ...testsOf(table, filter)];
    const { rows, count } = await table.select({
      tests,
      order: orderOf(table, order),
      limit: limit || undefined,
      offset,
    });
    const fields = fieldsOf(table);
    return { rows: rows.map((row) => namedRow(row, fields)), count };
  }

  /** The first row that has these values, or null. */
  async get(slug: string, key: JsonObject) {
    return (await this.query(slug, { where: key, limit: 1 })).rows[0] ?? null;
  }

  async count(slug: string, filter: Filter = {}) {
    return (await this.query(slug, { ...filter, limit: 1 })).count;
  }

  async exists(slug: string, filter: Filter = {}) {
    return (await this.count(slug, filter)) > 0;
  }

  /** The result's `row` is the input plus defaults, without system columns. */
  insert(slug: string, row: JsonObject) {
    return this.#write(slug, (writer) => writer.insert(row), row);
  }

  /** Merges `row` into the one that its id names, else `key`, else the primary key; or inserts it. */
  upsert(slug: string, row: JsonObject, key: JsonObject = {}) {
    return this.#write(slug, (writer) => writer.upsert(row, key), { ...key, ...row });
  }

  update(slug: string, filter: Filter, cells: JsonObject) {
    return this.#write(slug, (writer) => writer.update(filter, cells));
  }

  delete(slug: string, filter: Filter = {}) {
    return this.#write(slug, (writer) => writer.delete(filter));
  }

  #visible({ schema }: Table): Test[] {
    if (!this.actor || schema.access.row_filter !== 'by_creator') return [];
    return [{ field: CREATOR_FIELD, op: 'equals', keys: [keyOf(this.actor.workflow, 'string') ?? ''] }];
  }

  async #write<Result extends JsonObject>(
    slug: string,
    change: (writer: RowWriter) => Promise<Result>,
    row?: JsonObject,
  ): Promise<Result> {
    const { ledger, actor } = this;
    const creator = actor?.workflow ?? (await personOf(ledger));
    const key = actor && { run: actor.repeats ?? actor.run, node: actor.node };
    return transact(ledger, async (transaction) => {
      const receipts = key ? await receiptLines(transaction.base, receiptsPath(slug, key)) : [];
      const earlier = key && resultIn(receipts, key);
      if (earlier) {
        const open = () => openTable(ledger, slug, transaction.base);
        const isPartial = row && !earlier.row;
        return (
          isPartial
            ? {
                ...earlier,
                row: new RowWriter(await open(), transaction.redactor, creator, []).echo(
                  row,
                  earlier.action !== 'update',
                ),
              }
            : earlier
        ) as Result;
      }
      const table = await openToWrite(ledger, slug, transaction.base);
      this.#checkAccess(table);
      const writer = new RowWriter(table, transaction.redactor, creator, this.#visible(table));
      const result = await change(writer);
      if (!writer.draft.changesRows) return result;
      await writer.draft.writeTo(transaction);
      if (key) transaction.writeVerbatim(receiptsPath(slug, key), withReceipt(receipts, key, result));
      transaction.describe(writer.subject, { runs: actor ? [actor.run] : [] });
      return result;
    });
  }

  #checkAccess({ slug, schema: { access } }: Table) {
    if (!this.actor || access.workflows.length === 0 || access.workflows.includes(this.actor.workflow))
      return;
    throw new DaybookError('table-access-denied', {
      message: `Workflow "${this.actor.workflow}" may not write to table "${slug}", whose access.workflows lists: ${access.workflows.join(', ')}.`,
      fix: `Add it to that list in tables/${slug}/schema.yaml.`,
    });
  }
}
