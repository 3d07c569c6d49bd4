// Cells are never redacted: a value that looks like a credential is refused instead.
import type { Json, JsonObject } from '../../base/json.js';
import type { Redactor } from '../../redact/types.js';
import type { Field } from './selection.js';
import { storedCell } from './stored-cell.js';

const ROWS_AT_ONCE = 500;

export const CREDENTIAL_FIX =
  'Keep it with `daybook secret set`. If everyone with the ledger may read it, give the column `allow_secrets: true` in schema.yaml.';

export const looksLikeCredential = (rule: string) => `the value looks like a credential (${rule})`;

/** The rule that finds a credential in the value, if any does. In an object, keys such as `password` count. */
export const credentialIn = (value: Json, redactor: Redactor) =>
  redactor.findInRecord(JSON.stringify(value), value)[0]?.rule;

/** The first cells of these stored rows that look like credentials, in columns that allow none. */
export function findCredentials<Row extends JsonObject>(
  rows: readonly Row[],
  fields: readonly (Field & { allow_secrets?: boolean })[],
  redactor: Redactor,
  most: number,
) {
  const checked = fields.filter(
    ({ type, allow_secrets }) => !allow_secrets && (type === 'string' || type === 'json'),
  );
  const found: { row: Row; column: string; rule: string }[] = [];
  for (let at = 0; at < rows.length && found.length < most; at += ROWS_AT_ONCE) {
    const batch = rows.slice(at, at + ROWS_AT_ONCE);
    for (const { id, name } of checked) {
      const cells = batch.map((row) => ({ [name]: storedCell(row, id) }));
      if (!credentialIn(cells, redactor)) continue;
      for (const [offset, row] of batch.entries()) {
        const rule = credentialIn(cells[offset] ?? null, redactor);
        if (rule) found.push({ row, column: name, rule });
      }
    }
  }
  return found.slice(0, most);
}
