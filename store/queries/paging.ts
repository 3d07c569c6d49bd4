import * as z from 'zod';
import { usageError } from '../base/errors.js';
import { tryParseJson } from '../base/json.js';
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from '../base/limits.js';

const LIMIT_RULE = `must be a whole number from 1 to ${MAX_PAGE_SIZE}; use the cursor for more`;

export const pagingInput = {
  limit: z
    .int(LIMIT_RULE)
    .min(1, LIMIT_RULE)
    .max(MAX_PAGE_SIZE, LIMIT_RULE)
    .default(DEFAULT_PAGE_SIZE)
    .describe('How many to return.'),
  cursor: z.string().optional().describe('The `next_cursor` of the previous page.'),
};

/** The sort key of the last row of the previous page. */
export function readCursor<Key extends z.ZodType>(cursor: string | undefined, key: Key) {
  if (!cursor) return undefined;
  const parsed = key.safeParse(tryParseJson(Buffer.from(cursor, 'base64url').toString()));
  if (parsed.success) return parsed.data;
  throw usageError('That cursor did not come from this list.', 'Pass `next_cursor` exactly as it was given.');
}

/** One page of `rows`, which were fetched with a limit of one more than `limit`. */
export function pageOf<Row>(rows: Row[], limit: number, keyOf: (row: Row) => unknown) {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    rows: rows.slice(0, limit),
    next_cursor: last === undefined ? null : Buffer.from(JSON.stringify(keyOf(last))).toString('base64url'),
  };
}

/** Every page of a list. */
export async function* pagesOf<Page extends { next_cursor: string | null }>(
  list: (paging: { limit: number; cursor?: string }) => Promise<Page>,
) {
  let cursor: string | undefined;
  do {
    const page = await list({ limit: MAX_PAGE_SIZE, cursor });
    yield page;
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
}
