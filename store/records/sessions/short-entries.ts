// entries.jsonl: every entry without its bulk. Totals, profiles and search read it in place of the transcript.
import * as z from 'zod';
import { TOOL_CATEGORIES } from '../../transcripts/entries/tool-kinds.js';

export const ENTRIES_FILE = 'entries.jsonl';

const text = z.string().optional();
const flag = z.literal(true).optional();
const count = z.int().min(0);

/** Fields that `Entry` has too mean the same here. */
export const shortEntrySchema = z.object({
  id: z.string(),
  ts: z.iso.datetime().nullable(),
  type: z.enum(['user', 'assistant', 'thinking', 'tool', 'system']),
  kind: text,
  subagent: text,
  inherited: flag,
  reconstructed: flag,
  branch: text,
  call: text,
  /** The characters that were said, or those of a call's arguments. */
  size: count,
  /** The whole of a prompt, answer, plan or command. For another call, its preview. */
  text,
  images: count.optional(),
  is_plan: flag,

  tool_name: text,
  tool_category: z.enum(TOOL_CATEGORIES).optional().catch('other'),
  /** The characters of its result. */
  output_size: count.optional(),
  is_error: flag,
  /** The output of a call that failed: all of it, or its beginning and its end. */
  error: text,
  declined: flag,
  reply: text,
  /** The files that it read or searched, relative to the project. */
  paths: z.array(z.string()).optional(),
  changes: z.array(z.object({ path: z.string(), added: count, removed: count })).optional(),
  spawned: text,
});

export type ShortEntry = z.output<typeof shortEntrySchema>;

/** The fields that hold what somebody wrote, as opposed to ids, times and counts. */
export const textsOf = ({ text, error, reply, branch, tool_name, paths = [], changes = [] }: ShortEntry) =>
  [text, error, reply, branch, tool_name, ...paths, ...changes.map(({ path }) => path)].filter(
    (each) => each !== undefined,
  );

/** Finds an entry's `seq` in the main conversation. A subagent's entries have that of the call that started it. */
export function positionsOf(entries: readonly ShortEntry[]) {
  const main = entries.filter(({ subagent }) => subagent === undefined);
  const byId = new Map(main.map(({ id }, at) => [id, at + 1]));
  const bySpawned = new Map(main.map(({ spawned }, at) => [spawned, at + 1]));
  return (entry: ShortEntry | undefined) =>
    (entry?.subagent === undefined ? byId.get(entry?.id ?? '') : bySpawned.get(entry.subagent)) ?? 1;
}
