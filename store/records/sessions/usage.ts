import * as z from 'zod';
import type { ModelCall } from '../../transcripts/types.js';

export const USAGE_FILE = 'usage.jsonl';

/** A line of usage.jsonl. */
export type Usage = ModelCall & { turn?: string };

const time = z.iso.datetime().nullable();
const tokens = z.number().min(0).max(Number.MAX_SAFE_INTEGER);

export const usageSchema: z.ZodType<Usage> = z.object({
  id: z.string(),
  ts: time,
  model: z.string(),
  input: tokens,
  output: tokens,
  cache_read: tokens,
  cache_creation: tokens,
  cache_creation_1h: tokens.optional(),
  aggregate: z.boolean().optional(),
  largest_input: tokens.optional(),
  tier: z.string().optional(),
  region: z.string().optional(),
  web_searches: tokens.optional(),
  accuracy: z.enum(['approximate', 'incomplete']).optional(),
  inherited: z.literal([true, 'maybe']).optional(),
  subagent: z.string().optional(),
  turn: z.string().optional(),
  branch: z.string().optional(),
});
