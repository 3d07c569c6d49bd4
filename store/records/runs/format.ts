import * as z from 'zod';
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { usageSchema } from './usage.js';

const OPEN_STATUSES = ['queued', 'running', 'paused'] as const;
export const END_STATUSES = ['success', 'failed', 'cancelled', 'dropped', 'interrupted'] as const;
export const RUN_STATUSES = [...OPEN_STATUSES, ...END_STATUSES] as const;

export type EndStatus = (typeof END_STATUSES)[number];
export type RunStatus = (typeof RUN_STATUSES)[number];

export const hasEnded = (status: RunStatus) => END_STATUSES.some((end) => end === status);

const map = z.custom<JsonObject>(isObject, 'must be a map');
const time = z.iso.datetime({ offset: true });
const nodeIds = z
  .array(z.string())
  .nullish()
  .transform((ids) => ids ?? []);

const triggerEventSchema = z.looseObject({
  type: z.string(),
  subtype: z.string().optional(),
  channel: z.string().optional(),
  at: time,
  payload: map,
  trigger_id: z.string().optional(),
});

/** `node` and `type` (the node's) are empty when no node is to blame. */
const runErrorSchema = z.looseObject({ node: z.string(), type: z.string(), message: z.string() });

const waitSchema = z.looseObject({
  node: z.string(),
  message: z.string(),
  since: time,
  expires_at: time.optional(),
});

export const runStateSchema = z.looseObject({
  run_id: z.string(),
  workflow_id: z.string(),
  version: z.number(),
  status: z.enum(RUN_STATUSES),
  entry: z.string(),
  current: nodeIds,
  completed: nodeIds,
  failed: nodeIds,
  skipped: nodeIds,
  /** Approval nodes that wait for a person. */
  waiting: z.array(waitSchema).default([]),
  outputs: z.custom<Record<string, JsonObject>>(
    (outputs) => isObject(outputs) && Object.values(outputs).every(isObject),
    'must map node ids to maps',
  ),
  event: triggerEventSchema,
  error: runErrorSchema.optional(),
  warnings: z.array(z.string()).default([]),
  /** Of all its attempts. Both are absent until it has asked a provider. */
  usage: usageSchema.optional(),
  sessions: z.array(z.string()).optional(),
  definition_hash: z.string(),
  /** Where in the definition's list its trigger stands, if it has one. */
  trigger_index: z.int().optional(),
  /** The clone that ran it last. */
  owner: z.string(),
  /** The run that this one retries, and the nodes whose results it took over. */
  parent_run_id: z.string().optional(),
  reused: z.array(z.string()).optional(),
  /** Its payload and outputs could not be stored, so the record holds none, and the run cannot be continued. */
  set_aside: z.boolean().optional(),
  queued_at: time,
  /** The same as `queued_at` until the run starts. */
  started_at: time,
  updated_at: time,
  ended_at: time.nullable(),
});

export const runEventSchema = z.looseObject({
  ts: time,
  event: z.string(),
  node: z.string().optional(),
  case: z.string().optional(),
  data: map.optional(),
});

/** What started a run. */
export type TriggerEvent = z.output<typeof triggerEventSchema>;
export type RunError = z.output<typeof runErrorSchema>;
export type RunState = z.output<typeof runStateSchema>;
/** A line of events.jsonl. */
export type RunEvent = z.output<typeof runEventSchema>;

/** Stands in state.json for a large output or payload, which is in a file of the run's folder. */
export type FileReference = { _file: string; _size: number; preview: string };

export const isFileReference = (value: JsonObject): value is FileReference =>
  typeof value._file === 'string' && typeof value._size === 'number';

/** The state, or the reason why the text is not a valid one. */
export function parseRunState(text: string): RunState | string {
  const value = tryParseJson(text.replace(/^\uFEFF/, ''));
  if (value === undefined) return 'it is not JSON';
  const { data, error } = runStateSchema.safeParse(value);
  return data ?? error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; ');
}

export const STATE_FILE = 'state.json';
export const EVENTS_FILE = 'events.jsonl';
export const ARTIFACTS_FOLDER = 'artifacts';

export const runFolder = ({ workflow_id, queued_at, run_id }: RunState) =>
  `runs/${workflow_id}/${queued_at.slice(0, 10)}/${run_id}`;

/** The run's folder that holds a path of the ledger, if one does. */
export const folderOfPath = (path: string) => /^runs\/[^/]+\/\d{4}-\d\d-\d\d\/[^/]+(?=\/)/.exec(path)?.[0];

const DEFINITIONS_FOLDER = 'engine/definitions';

/** A copy of the workflow's folder as it ran, which no later edit or rewritten history can take away. */
export const definitionFolder = (hash: string) =>
  `${DEFINITIONS_FOLDER}/${hash.replace(/^\w+:/, '')}` as const;
