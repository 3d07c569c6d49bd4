import * as z from 'zod';
import { DaybookError } from '../../base/errors.js';
import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';

export const META_FILE = 'meta.json';

const text = z.string().nullable().default(null);
const count = z.int().min(0).default(0);
const time = z.iso.datetime();

const streamSchema = z.looseObject({
  /** Its first part, relative to the session's folder. */
  file: z.string().regex(/^(subagents\/)?[\w-]+\.jsonl$/),
  reader: z.string(),
  subagent: z.string().optional(),
});

const fileSchema = z.looseObject({ path: z.string(), added: count, removed: count });

const observedSchema = z.looseObject({
  /** The branches that were checked out, each from a time on. */
  branches: z.array(z.looseObject({ from: time, branch: z.string() })).default([]),
  /** The files that changed during its turns, relative to the project. */
  files: z.array(fileSchema).default([]),
});

export const metaSchema = z.looseObject({
  name: z.string(),
  agent: z.string(),
  /** The agent's own id. */
  id: z.string(),
  short_id: z.string(),
  /** How it first reached the ledger, such as `import` or `capture-prior`. */
  source: z.string(),
  user: z.string(),
  title: z.string(),
  project: z.string(),
  /** The remote's host and path, else the project's folder. */
  project_id: z.string(),
  /** The top of the code repository, else the folder that the agent ran in. */
  project_root: text,
  cwd: text,
  branch: text,
  agent_version: text,
  models: z.array(z.string()).default([]),
  started_at: time,
  ended_at: time,
  /** `partial` when its source held damaged or oversized records. */
  status: z.enum(['complete', 'partial']),
  /** Present while a session that a commit brought here early has yet to end. */
  open: z.boolean().optional(),
  /** The agent's own id of the session that it was forked or resumed from. */
  origin: text,
  /** Of this folder's records, copied history included. */
  counts: z.looseObject({
    records: count,
    prompts: count,
    tool_calls: count,
    failed_tool_calls: count,
    model_calls: count,
    damaged_records: count,
    oversized_records: count,
    declined_tool_calls: count,
  }),
  unknown_types: z.record(z.string(), z.int()).default({}),
  files_changed: z.array(fileSchema).default([]),
  /** In reading order. */
  streams: z.array(streamSchema),
  /** What was known of the session besides its records, kept so that any clone can derive the rest again. */
  given: z
    .record(z.string(), z.string())
    .refine(
      ({ started_at, ended_at }) =>
        [started_at, ended_at].every((given) => given === undefined || time.safeParse(given).success),
      'started_at and ended_at must be times',
    )
    .default({}),
  redaction: z.looseObject({
    manifest_hash: z.string(),
    marks: z.array(z.string()).default([]),
    /** Present once a code repository's rules have applied, so that no machine adds to it without them. */
    repository_rules: z.boolean().optional(),
  }),
  /** A repository that the transcript names, which stands in where the folder's remote is not known. */
  named_remote: z.string().optional(),
  /** The transcript begins in the middle of a conversation. */
  lacks_beginning: z.boolean().optional(),
  /** Where another person than `user` took over: whose the turns are, from each of these on. */
  continued_by: z.array(z.looseObject({ turn: z.string(), user: z.string() })).optional(),
  /** What hooks saw in the code repository. */
  observed: observedSchema.optional(),
  /** The versions of the code that made the derived files. Format 1 has none. */
  derived_by: z.looseObject({ daybook: z.int(), readers: z.record(z.string(), z.int()) }).optional(),
});

export type SessionMeta = z.output<typeof metaSchema>;
export type Observed = z.output<typeof observedSchema>;
export type Stream = z.output<typeof streamSchema>;

/** A session's folder in one commit. */
export interface StoredSession {
  snapshot: Snapshot;
  folder: string;
  meta: SessionMeta;
}

export function parseMeta(json: string | undefined): { meta: SessionMeta } | { problem: string } {
  const value = json === undefined ? undefined : tryParseJson(json);
  if (value === undefined) return { problem: json === undefined ? 'it is missing' : 'it is not JSON' };
  const parsed = metaSchema.safeParse(value);
  if (parsed.success) return { meta: parsed.data };
  return {
    problem: parsed.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; '),
  };
}

export const restoreAdvice = (path: string) =>
  `Restore it from history: \`git log -- "${path}"\` lists its versions, and \`git checkout COMMIT -- "${path}"\` brings one back.`;

export async function readSession(snapshot: Snapshot, folder: string): Promise<StoredSession> {
  const path = `${folder}/${META_FILE}`;
  const parsed = parseMeta(await snapshot.text(path));
  if ('meta' in parsed) return { snapshot, folder, meta: parsed.meta };
  throw new DaybookError('damaged-session', {
    message: `${path} cannot be read: ${parsed.problem}.`,
    fix: restoreAdvice(path),
    data: { path },
  });
}
