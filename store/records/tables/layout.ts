import { usageError } from '../../base/errors.js';
import { isPortableName } from '../../ledger/paths.js';

export const TABLES_FOLDER = 'tables';
export const SCHEMA_FILE = 'schema.yaml';
export const COUNTERS_FILE = 'counters.json';
export const ROWS_FOLDER = 'rows';
export const IDS_PER_PAGE = 1000;

/** The path in the ledger of a file of the table. */
export const tablePath = (slug: string, file: string) => `${TABLES_FOLDER}/${slug}/${file}` as const;
export const tableFolder = (slug: string) => `${TABLES_FOLDER}/${slug}`;

/** Ids 1 to 1,000 are on page 0. */
export const pageOfId = (id: number) => Math.floor((id - 1) / IDS_PER_PAGE);

export const pageFile = (page: number) => `${ROWS_FOLDER}/${String(page).padStart(4, '0')}.jsonl`;

/** The page that a row file is a part of; undefined for a file that a person has named. */
export function pageOfFile(file: string): number | undefined {
  const digits = /^rows\/(\d{4}|[1-9]\d{4,})(\.\d{3,})?\.jsonl$/.exec(file)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

// Editors keep their locks and drafts under names that start with a dot.
export const isRowFile = (file: string) => /^rows\/[^./][^/]*\.jsonl$/i.test(file);

export const isSlug = (slug: string) => /^[a-z0-9-]{1,100}$/.test(slug) && isPortableName(slug);

export function checkSlug(slug: string) {
  if (isSlug(slug)) return;
  throw usageError(
    `${JSON.stringify(slug)} cannot name a table.`,
    'Use up to 100 lower-case letters, digits and hyphens, as in "open-bugs", and no device name such as "con".',
  );
}
