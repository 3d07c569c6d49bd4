import * as z from 'zod';
import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Transaction } from '../../ledger/transaction.js';
import { hasEnded, type RunState } from './format.js';

/** A folder under engine/ of small JSON files, which is all that engines know of each other. */
class EngineFolder<Schema extends z.ZodType> {
  constructor(
    readonly folder: `engine/${string}`,
    private readonly schema: Schema,
  ) {}

  pathOf = (name: string) => `${this.folder}/${name}.json` as const;

  /** Undefined also when the file is damaged, which `verify` reports. */
  async read(snapshot: Snapshot, name: string): Promise<z.output<Schema> | undefined> {
    return this.schema.safeParse(tryParseJson((await snapshot.text(this.pathOf(name))) ?? '')).data;
  }

  async names(snapshot: Snapshot) {
    return [...(await snapshot.list(this.folder)).keys()].flatMap(
      (file) => /^(.+)\.json$/.exec(file)?.[1] ?? [],
    );
  }

  async readAll(snapshot: Snapshot) {
    const found = new Map<string, z.output<Schema>>();
    for (const name of await this.names(snapshot)) {
      const value = await this.read(snapshot, name);
      if (value) found.set(name, value);
    }
    return found;
  }

  write(transaction: Transaction, name: string, value: z.input<Schema>) {
    transaction.writeVerbatim(this.pathOf(name), `${JSON.stringify(value, null, 2)}\n`);
  }

  remove(transaction: Transaction, name: string) {
    transaction.remove(this.pathOf(name));
  }
}

const time = z.iso.datetime({ offset: true });
const runFolder = z.string().regex(/^runs(\/[\w-]+){3}$/);

const leaseSchema = z.looseObject({
  /** The clone. */
  owner: z.string(),
  /** False for a command that carries out one run and starts no other. */
  takes_work: z.boolean(),
  expires_at: time,
  runs: z.array(runFolder),
});

/** The runs that a process holds, by that process's name. */
export const leases = new EngineFolder('engine/leases', leaseSchema);
export type Lease = z.output<typeof leaseSchema>;

const orderSchema = z.looseObject({
  run: runFolder,
  action: z.enum(['cancel', 'approve', 'reject', 'expire']),
  /** The approval that it answers, and when that began to wait. */
  node: z.string().optional(),
  since: time.optional(),
  by: z.string().optional(),
  comment: z.string().optional(),
  /** When it was given. An `expire` takes effect only then. */
  at: time,
});

/** Approvals, rejections and cancellations. Each is removed once the run has carried it out. */
export const orders = new EngineFolder('engine/orders', orderSchema);
export type Order = z.output<typeof orderSchema>;

export const isSpent = ({ action, node, since }: Order, { status, waiting }: RunState) =>
  hasEnded(status) ||
  (action !== 'cancel' && !waiting.some((wait) => wait.node === node && wait.since === since));

const commit = z
  .string()
  .regex(/^[0-9a-f]{40,64}$/)
  .optional();
const cursorSchema = z.looseObject({
  pushes: commit,
  sessions: commit,
  requests: commit,
  timers: time.optional(),
});

/** For each workflow, the commit or time up to which each kind of trigger has fired. */
export const cursors = new EngineFolder('engine/triggers', cursorSchema);
export type Cursor = z.output<typeof cursorSchema>;

export const idOfFolder = (folder: string) => folder.slice(folder.lastIndexOf('/') + 1);
