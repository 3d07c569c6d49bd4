import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { ledgerId } from '../../../store/git/history.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { engineSettings } from '../../../store/records/runs/settings.js';
import { requireSecret } from '../../../store/records/secrets/read.js';
import { withoutCredentials } from '../../../store/sync/url.js';

const RECONNECT_MS = 250;

/** This machine may reach Redis by another address than the ledger's. */
export async function redisOf(ledger: Ledger) {
  const { redis, redis_password_ref, worker_timeout_sec } = await ledger.settings(engineSettings);
  if (!redis) return undefined;
  const url = process.env.DAYBOOK_REDIS || redis;
  const password = redis_password_ref && (await requireSecret(await ledger.head(), redis_password_ref));
  const { Queue, Redis, Worker } = await import('./packages.js');
  const connections: Redis[] = [];
  return {
    Queue,
    Worker,
    address: withoutCredentials(url),
    silenceMs: worker_timeout_sec * 1000,
    /** Several ledgers can share one Redis. */
    prefix: `daybook-${(await ledgerId(ledger.dir)).slice(0, 12)}`,
    /** It connects again for ever. Unless it is `patient`, a command fails at once while it is down. */
    connect({ patient = false } = {}) {
      const options = {
        password,
        retryStrategy: () => RECONNECT_MS,
        maxRetriesPerRequest: patient ? null : 0,
        enableOfflineQueue: patient,
      };
      const connection = new Redis(url, options).on('error', () => undefined);
      connections.push(connection);
      return connection;
    },
    close: () => connections.forEach((connection) => connection.disconnect()),
  };
}

export type RedisSetting = NonNullable<Awaited<ReturnType<typeof redisOf>>>;

export const placesOf = (prefix: string, id: string) => ({
  up: `${prefix}:up:${id}`,
  down: `${prefix}:down:${id}`,
  result: `${prefix}:result:${id}`,
});

/** Calls the handler that a channel has in `handlers`, for every channel of one direction. */
export function listen(
  redis: RedisSetting,
  direction: 'up' | 'down',
  handlers: Map<string, (sealed: string) => void>,
) {
  const connection = redis.connect();
  connection.on('pmessage', (_, channel, sealed) => handlers.get(channel)?.(sealed));
  connection.on(
    'ready',
    () => void connection.psubscribe(`${redis.prefix}:${direction}:*`).catch(() => undefined),
  );
  return connection;
}

export interface WorkerNote {
  name: string;
  queues: string[];
  concurrency: number;
  busy: number;
}

const STATUS_MS = 2000;

/** Null when the ledger has no Redis. */
export async function workersStatus(ledger: Ledger) {
  const redis = await redisOf(ledger).catch((error: Error) => error);
  if (!redis) return null;
  const failed = (error: Error) => ({ problem: error.message, workers: [] as WorkerNote[], queues: [] });
  if (redis instanceof Error) return failed(redis);
  const connection = redis.connect();
  const { prefix, address } = redis;
  try {
    await once(connection, 'ready', { signal: AbortSignal.timeout(STATUS_MS) });
    const keys = (
      await connection.scanStream({ match: `${prefix}:worker:*`, count: 1000 }).toArray()
    ).flat() as string[];
    const workers = (keys.length ? await connection.mget(keys) : []).flatMap((note) =>
      note ? [JSON.parse(note) as WorkerNote] : [],
    );
    const names = new Set([
      ...(await connection.smembers(`${prefix}:queues`)),
      ...workers.flatMap(({ queues }) => queues),
    ]);
    const queues = [...names].sort().map(async (name) => {
      const { waiting = 0, active = 0 } = await new redis.Queue(queueNameOf(name), { connection, prefix })
        .on('error', () => undefined)
        .getJobCounts('waiting', 'active');
      return { name, waiting, active };
    });
    return {
      problem: null,
      workers: workers.sort((a, b) => a.name.localeCompare(b.name)),
      queues: await Promise.all(queues),
    };
  } catch {
    return failed(new Error(`Redis does not answer at ${address}.`));
  } finally {
    redis.close();
  }
}

/** BullMQ takes no colon in a name. */
export const queueNameOf = (name: string) => `queue-${encodeURIComponent(name)}`;
