// What an engine and a worker say to each other. Redis only carries it, and can neither read nor forge it.
//
// A job waits in BullMQ. The worker that takes it reports on the job's channel until the engine has its result,
// and starts only once the engine has journalled that and answered. So whatever Redis loses is simply said again,
// and no attempt runs twice.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import type { RunState } from '../../../store/records/runs/format.js';
import type { Usage } from '../../../store/records/runs/usage.js';
import type { Files } from '../../../store/records/workflows/folder.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import type { NodeOutput } from '../nodes/node.js';
import type { RunValues } from '../nodes/run-data.js';

export const KEY_SECRET = 'WORKER_KEY';
export const DEFAULT_QUEUE = 'default';
export const BEAT_MS = 500;

export interface Job {
  node: string;
  workflow: Workflow;
  state: RunState;
  values: RunValues;
  secrets: string[];
  /** The engine's commit, which the worker's clone should have. */
  commit: string | undefined;
  /** Each by its path in its folder. */
  scratch: Files;
  artifacts: Files;
  /** For a node that asks a provider: the ledger's files that it needs. */
  records: Files;
}

/** Null stands for a file that was removed. */
export type Changes = Map<string, { content: Buffer; executable: boolean } | null>;

export interface Result {
  outcome: { output: NodeOutput } | { error: string };
  scratch: Changes;
  artifacts: Changes;
  records: Files;
  spent: [usage: Usage, session: string | null][];
  warnings: string[];
  /** The credentials that an agent's commands printed. An older worker sends none. */
  printed?: string[];
}

export interface Report {
  /** Distinguishes this worker's try at the job from any other. */
  taker: string;
  hasStarted: boolean;
  /** The pieces of output that the engine has not confirmed, and how many came before them. */
  log: [stream: 'stdout' | 'stderr', text: string][];
  logOffset: number;
  usage?: Usage;
  /** Whether the result is ready, under the job's key. */
  isDone: boolean;
}

export interface Reply {
  taker: string;
  order: 'go' | 'cancel' | 'forget';
  logCount: number;
}

/** AES-256-GCM. `place` binds a message to the channel or key that it is for. */
export class Envelope {
  readonly #key: Buffer;

  constructor(secret: string) {
    this.#key = Buffer.from(hkdfSync('sha256', secret, '', 'daybook workers', 32));
  }

  seal(place: string, value: Job | Result | Report | Reply) {
    const nonce = randomBytes(12);
    const cipher = createCipheriv('aes-256-gcm', this.#key, nonce).setAAD(Buffer.from(place));
    const body = Buffer.concat([cipher.update(serialize(value)), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64');
  }

  /** Undefined for what another key sealed. */
  open<Value>(place: string, sealed: string) {
    const bytes = Buffer.from(sealed, 'base64');
    try {
      const cipher = createDecipheriv('aes-256-gcm', this.#key, bytes.subarray(0, 12), { authTagLength: 16 });
      cipher.setAAD(Buffer.from(place)).setAuthTag(bytes.subarray(12, 28));
      return deserialize(Buffer.concat([cipher.update(bytes.subarray(28)), cipher.final()])) as Value;
    } catch {
      return undefined;
    }
  }
}
