// The engine's side: hands attempts to workers, and follows them.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { withLock } from '../../../store/base/lock.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { readSecret } from '../../../store/records/secrets/read.js';
import { setSecret } from '../../../store/records/secrets/write.js';
import { asksProvider, type WorkflowNode } from '../../../store/records/workflows/schema/nodes.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { nodeFailure } from '../../base/failures.js';
import { inConversation } from '../conversations/pool.js';
import { conversationIdOf } from '../nodes/agents/agent.js';
import { lastingIdOf } from '../nodes/agents/classify.js';
import { type NodeContext } from '../nodes/node.js';
import { applyChanges, readFolder } from './folders.js';
import {
  BEAT_MS,
  DEFAULT_QUEUE,
  Envelope,
  type Job,
  KEY_SECRET,
  type Reply,
  type Report,
  type Result,
} from './protocol.js';
import { recordsFor, takeOverRecords } from './records.js';
import { listen, placesOf, queueNameOf, redisOf, type RedisSetting } from './redis.js';

/** The runner gives a node that was told to stop a little longer than this. */
const CANCEL_MS = 2200;
const LONG_WAIT_MS = 10_000;

const ignore = () => undefined;

interface Attempt {
  id: string;
  /** Whether an earlier engine had told a worker to start this very attempt. */
  hasBegun: boolean;
  /** Tries a write again while the machine is at fault. */
  patiently: <T>(write: () => Promise<T>) => Promise<T>;
}

export class WorkerPool {
  readonly #handlers = new Map<string, (sealed: string) => void>();
  readonly #queues = new Map<string, Queue>();
  readonly #connection;
  readonly #listener;

  private constructor(
    private readonly redis: RedisSetting,
    private readonly envelope: Envelope,
  ) {
    this.#connection = redis.connect();
    this.#listener = listen(redis, 'up', this.#handlers);
  }

  static async open(ledger: Ledger) {
    const redis = await redisOf(ledger);
    if (!redis) return undefined;
    const key = await withLock(ledger.localPath('worker-key.lock'), async () => {
      const known = await readSecret(await ledger.head(), KEY_SECRET);
      const made = randomBytes(32).toString('hex');
      return known ?? setSecret(ledger, KEY_SECRET, made).then(() => made);
    });
    return new WorkerPool(redis, new Envelope(key));
  }

  close = () => this.redis.close();

  async run(node: WorkflowNode, context: NodeContext, attempt: Attempt) {
    const { ledger, host, workflow, data, signal, runId } = context;
    const conversation =
      node.type === 'agent'
        ? conversationIdOf(node, context)
        : node.type === 'classify'
          ? lastingIdOf(node, context)
          : undefined;
    const session = node.type === 'summarize' ? renderTemplate(node.session, data).trim() : undefined;
    const work = async () => {
      const scratch = await context.scratchFolder();
      const artifacts = await context.artifactsFolder();
      const job: Job = {
        node: node.id,
        workflow,
        state: host.state,
        secrets: host.secrets(),
        commit: (await ledger.head()).commit,
        values: { env: data.parts.env, secrets: data.parts.secrets },
        scratch: readFolder(scratch),
        artifacts: readFolder(artifacts),
        records: asksProvider(node) ? await recordsFor(ledger, { conversation, session }) : new Map(),
      };
      const result = await this.#follow(
        ('queue' in node && node.queue) || DEFAULT_QUEUE,
        this.envelope.seal(attempt.id, job),
        attempt,
        context,
      );
      host.hideSecrets(result.printed ?? []);
      for (const warning of result.warnings) host.warn(warning);
      for (const spent of result.spent) host.spend(...spent);
      // Nothing else holds the session, and the worker will not send it again.
      if (result.records.size) await attempt.patiently(() => takeOverRecords(ledger, result.records, runId));
      applyChanges(scratch, result.scratch);
      applyChanges(artifacts, result.artifacts);
      if ('error' in result.outcome) throw new Error(result.outcome.error);
      return result.outcome.output;
    };
    return conversation ? inConversation(ledger, conversation, { signal }, work) : work();
  }

  async #follow(name: string, job: string, { id, hasBegun }: Attempt, { host, signal, log }: NodeContext) {
    const places = placesOf(this.redis.prefix, id);
    const asked = Date.now();
    let heardAt = Date.now();
    let logCount = 0;
    let cancelledAt = Infinity;
    let taker: string | undefined,
      begun: Promise<void> | undefined,
      result: Result | undefined,
      wake: (() => void) | undefined;
    const reply = (to: string, order: Reply['order']) =>
      this.#connection
        .publish(places.down, this.envelope.seal(places.down, { taker: to, order, logCount }))
        .catch(ignore);

    const hear = async (report: Report) => {
      if (report.hasStarted === hasBegun && (hasBegun || !signal.aborted)) taker ??= report.taker;
      if (report.taker !== taker) return reply(report.taker, 'forget');
      heardAt = Date.now();
      await (begun ??= hasBegun ? Promise.resolve() : host.begin());
      for (const piece of report.log.slice(Math.max(0, logCount - report.logOffset))) log(...piece);
      logCount = Math.max(logCount, report.logOffset + report.log.length);
      if (report.usage) host.watch?.(report.usage);
      if (report.isDone)
        result ??= this.envelope.open<Result>(
          places.result,
          (await this.#connection.get(places.result)) ?? '',
        );
      await reply(taker, result ? 'forget' : signal.aborted && !host.isStopping() ? 'cancel' : 'go');
      if (result) wake?.();
    };
    this.#handlers.set(places.up, (sealed) => {
      const report = this.envelope.open<Report>(places.up, sealed);
      if (report) void hear(report).catch(ignore);
    });

    try {
      while (!result) {
        // A stopping engine leaves the attempt with its worker, for the next engine to follow.
        if (signal.aborted) cancelledAt = Math.min(cancelledAt, Date.now());
        if (signal.aborted && (host.isStopping() || !taker || Date.now() - cancelledAt > CANCEL_MS))
          throw signal.reason;
        const isUp = this.#listener.status === 'ready' && this.#connection.status === 'ready';
        if (!isUp) heardAt = Date.now();
        if (!taker && !hasBegun) {
          if (isUp) await this.#offer(name, id, job).catch(ignore);
          if (Date.now() - asked > LONG_WAIT_MS)
            host.warn(
              isUp
                ? `It waited for a worker of the queue "${name}".`
                : `It waited for Redis at ${this.redis.address}.`,
            );
        } else if (Date.now() - heardAt > this.redis.silenceMs) {
          throw nodeFailure(
            'Its worker went silent.',
            'Another takes the step if the node has a "retry" left.',
          );
        }
        await Promise.race([
          new Promise<void>((resolve) => (wake = resolve)),
          sleep(isUp ? BEAT_MS : BEAT_MS / 10, null, { ref: false }),
        ]);
      }
      return result;
    } finally {
      this.#handlers.delete(places.up);
      await this.#connection.del(places.result).catch(ignore);
      if (!taker && !host.isStopping()) await this.#queues.get(name)?.remove(id).catch(ignore);
    }
  }

  /** Also puts the job back in a Redis that has lost it. */
  async #offer(name: string, id: string, job: string) {
    const { Queue, prefix } = this.redis;
    const queue =
      this.#queues.get(name) ??
      new Queue(queueNameOf(name), { connection: this.#connection, prefix }).on('error', ignore);
    this.#queues.set(name, queue);
    if (await this.#connection.exists(queue.toKey(id))) return;
    await this.#connection.sadd(`${prefix}:queues`, name);
    await queue.add('attempt', job, { jobId: id, removeOnComplete: true, removeOnFail: true });
  }
}
