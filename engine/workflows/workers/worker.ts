// The worker's side: takes jobs, and reports on each until the engine has its result.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { DaybookError, describeError } from '../../../store/base/errors.js';
import { KB } from '../../../store/base/limits.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { readSecret, secretVariable } from '../../../store/records/secrets/read.js';
import { findRemote } from '../../../store/sync/remote.js';
import { sync } from '../../../store/sync/sync.js';
import { perform, type Watcher } from './perform.js';
import { BEAT_MS, Envelope, type Job, KEY_SECRET, type Reply, type Report, type Result } from './protocol.js';
import { listen, placesOf, queueNameOf, redisOf, type RedisSetting, type WorkerNote } from './redis.js';

/** How long a result waits for an engine to come back. */
const PATIENCE_SECONDS = 3600;
const LOG_BYTES_A_REPORT = 512 * KB;

export interface WorkerOptions extends Pick<WorkerNote, 'queues' | 'concurrency'> {
  stop: AbortSignal;
  tell: (message: string) => void;
  warn: (message: string) => void;
}

interface Bench extends WorkerOptions {
  ledger: Ledger;
  redis: RedisSetting;
  connection: Redis;
  envelope: Envelope;
  handlers: Map<string, (sealed: string) => void>;
}

const ignore = () => undefined;

async function syncIfShared(ledger: Ledger, warn: WorkerOptions['warn']) {
  if (await findRemote(ledger))
    await sync(ledger, { interactive: false }).catch((error) =>
      warn(`Syncing failed. ${describeError(error)}`),
    );
}

async function waitForKey(ledger: Ledger, { stop, tell, warn }: WorkerOptions) {
  for (let isFirst = true; !stop.aborted; isFirst = false) {
    const key = await readSecret(await ledger.head(), KEY_SECRET);
    if (key) return key;
    if (isFirst)
      tell(
        `Waiting for an engine to make the secret ${KEY_SECRET}. Or set ${secretVariable(KEY_SECRET)} on both.`,
      );
    await sleep(BEAT_MS);
    await syncIfShared(ledger, isFirst ? warn : ignore);
  }
}

/** Steps see this machine's clone, so it catches up first, and sends on what they wrote. */
async function attempt({ ledger, warn, tell }: Bench, job: Job, watcher: Watcher) {
  if (job.commit && !(await ledger.objects.read(job.commit))) await syncIfShared(ledger, warn);
  const head = await ledger.head();
  const result = await perform(ledger, job, watcher);
  if ((await ledger.head()).commit !== head.commit) await syncIfShared(ledger, warn);
  tell(
    `${job.workflow.id} ${job.state.run_id} ${job.node}: ${'error' in result.outcome ? 'failed' : 'done'}`,
  );
  return result;
}

/** `free` is called once the worker can take another job. It resolves when the engine needs no more. */
async function takeJob(bench: Bench, id: string, job: Job, free: () => void) {
  const { redis, connection, envelope, handlers, stop } = bench;
  const places = placesOf(redis.prefix, id);
  const cancel = new AbortController();
  const report: Report = { taker: randomUUID(), hasStarted: false, log: [], logOffset: 0, isDone: false };
  let heardAt = Date.now();
  let isOver = false;
  let result: string | undefined, work: Promise<void> | undefined, wake: (() => void) | undefined;

  const finish = (done: Result) => {
    result = envelope.seal(places.result, done);
    heardAt = Date.now();
    free();
    wake?.();
  };
  const handler = (sealed: string) => {
    const { taker, order, logCount = 0 } = envelope.open<Reply>(places.down, sealed) ?? {};
    if (taker !== report.taker) return;
    const confirmed = report.log.splice(0, Math.max(0, logCount - report.logOffset)).length;
    report.logOffset = report.logOffset + confirmed;
    heardAt = Date.now();
    isOver = order === 'forget' || (order === 'cancel' && !work);
    if (order !== 'go') cancel.abort(new Error('The run was stopped.'));
    if (isOver || (confirmed && result)) wake?.();
    if (isOver || work) return;
    report.hasStarted = true;
    work = attempt(bench, job, {
      signal: cancel.signal,
      log: (...piece) => void report.log.push(piece),
      watch: (usage) => (report.usage = usage),
    }).then(finish);
  };
  handlers.set(places.down, handler);

  const patienceMs = () =>
    result ? (stop.aborted ? redis.silenceMs : PATIENCE_SECONDS * 1000) : work ? Infinity : redis.silenceMs;
  while (!isOver && Date.now() - heardAt < patienceMs()) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    let room = LOG_BYTES_A_REPORT;
    const log = report.log.filter(([, text], at) => (room -= text.length) > 0 || at === 0);
    const isDone = result !== undefined && log.length === report.log.length;
    const send = async () => {
      if (result && !(await connection.exists(places.result)))
        await connection.set(places.result, result, 'EX', PATIENCE_SECONDS);
      await connection.publish(places.up, envelope.seal(places.up, { ...report, log, isDone }));
    };
    await send().catch(ignore);
    await Promise.race([woken, sleep(BEAT_MS)]);
  }
  if (handlers.get(places.down) === handler) handlers.delete(places.down);
  await work;
}

/** Resolves once `stop` has aborted and the running jobs are done. */
export async function runWorker(ledger: Ledger, options: WorkerOptions) {
  const { queues, concurrency, stop, tell, warn } = options;
  await syncIfShared(ledger, warn);
  const redis = await redisOf(ledger);
  if (!redis)
    throw new DaybookError('no-redis', {
      message: 'This ledger has no Redis, so its engine runs every step itself.',
      fix: 'Set engine.redis in daybook.yaml.',
    });
  const key = await waitForKey(ledger, options);
  if (!key) return;
  const bench: Bench = {
    ...options,
    ledger,
    redis,
    connection: redis.connect(),
    envelope: new Envelope(key),
    handlers: new Map(),
  };
  listen(redis, 'down', bench.handlers)
    .on('ready', () => tell(`Working on ${queues.join(', ')} at ${redis.address}.`))
    .once('error', () => warn(`Redis does not answer at ${redis.address}. Trying on.`));
  const inHand = new Set<Promise<void>>();
  const note: WorkerNote = { name: `${hostname()}:${process.pid}`, queues, concurrency, busy: 0 };

  async function take({ id = '', data }: { id?: string; data: string }) {
    const job = bench.envelope.open<Job>(id, data);
    if (!job) return warn(`A job was sealed with another ${KEY_SECRET}, and was left alone.`);
    note.busy++;
    await new Promise<void>((free) => {
      const taken = takeJob(bench, id, job, free)
        .catch((error) => warn(describeError(error)))
        .finally(() => (inHand.delete(taken), free()));
      inHand.add(taken);
    });
    note.busy--;
  }
  // The engine decides what is tried again, so a job whose worker died only leaves the queue.
  const settings = {
    prefix: redis.prefix,
    concurrency,
    maxStalledCount: 0,
    lockDuration: redis.silenceMs,
    stalledInterval: redis.silenceMs / 2,
    drainDelay: 1,
    runRetryDelay: BEAT_MS,
  };
  const workers = queues.map((name) =>
    new redis.Worker<string>(queueNameOf(name), take, {
      ...settings,
      connection: redis.connect({ patient: true }),
    }).on('error', ignore),
  );
  const noteKey = `${redis.prefix}:worker:${note.name}`;
  const timer = setInterval(
    () => void bench.connection.set(noteKey, JSON.stringify(note), 'PX', 6 * BEAT_MS).catch(ignore),
    BEAT_MS,
  );

  if (!stop.aborted) await once(stop, 'abort');
  await Promise.all(workers.map((worker) => worker.pause(true)));
  await Promise.all(inHand);
  clearInterval(timer);
  await bench.connection.del(noteKey).catch(ignore);
  await Promise.race([
    Promise.all(workers.map((worker) => worker.close())),
    sleep(4 * BEAT_MS, null, { ref: false }),
  ]);
  redis.close();
}
