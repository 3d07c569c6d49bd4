import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { thisBuild } from '../../../store/base/package.js';
import { writeState } from '../../../store/base/state-files.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { startServer } from '../../server/server.js';
import { startEngine } from '../../workflows/loop/start.js';
import { type Config, readConfig } from '../config.js';
import { log } from './log.js';
import { type TryTask, PeriodicTasks } from './periodic-tasks.js';
import {
  readDesiredState,
  servicePath,
  type ServiceState,
  takeServiceLock,
  type DesiredState,
  writeDesiredState,
} from './state.js';

const LOOK_MS = 200;
const TASKS_MS = 1000;
// A status check holds the lock for an instant, so one failed try does not mean that a service is running.
const LOCK_TRIES = 10;

class Service {
  readonly #startedAt = new Date().toISOString();
  readonly #problems: Record<string, string> = {};
  #applied: DesiredState | null = null;
  #server: Awaited<ReturnType<typeof startServer>> | undefined;
  #engine:
    (Pick<Awaited<ReturnType<typeof startEngine>>, 'engine'> & { stop: () => Promise<void> }) | undefined;
  #published: ServiceState | undefined;
  #isStopping = false;

  constructor(
    private readonly ledger: Ledger,
    private config: Config,
  ) {}

  async run(stop: AbortSignal) {
    this.#publish();
    const tasks = this.#runTasks();
    for (
      let desired = readDesiredState();
      desired && !desired.stop && !stop.aborted;
      desired = readDesiredState()
    ) {
      if (!isDeepStrictEqual(desired, this.#applied)) await this.#apply(desired);
      this.#publish();
      await sleep(LOOK_MS);
    }
    this.#isStopping = true;
    await Promise.all([this.#apply({ server: false, engine: false }), tasks]);
  }

  async #runTasks() {
    const tasks = new PeriodicTasks(this.ledger.dir, this.#tryTask);
    while (!this.#isStopping) {
      await this.#tryTask('Reading the settings', async () => (this.config = await readConfig()));
      await tasks.runThoseDue(this.config);
      await sleep(TASKS_MS);
    }
  }

  async #apply(desired: DesiredState) {
    // The server takes the engine's webhooks, so it starts again whenever the engine comes or goes.
    const isOutdated = desired.engine !== Boolean(this.#engine) || desired.port !== this.#applied?.port;
    if (this.#server && (!desired.server || isOutdated)) {
      await this.#server.close();
      this.#server = undefined;
      log('The server has stopped.');
    }
    await this.#tryTask('The engine', () =>
      desired.engine ? this.#engine || this.#startEngine() : this.#engine?.stop(),
    );
    await this.#tryTask('The server', () => desired.server && !this.#server && this.#startServer(desired));
    this.#applied = desired;
  }

  async #startServer({ port }: DesiredState) {
    this.#server = await startServer(this.ledger, {
      port: port ?? (this.config.port || undefined),
      warn: log,
      engine: this.#engine?.engine,
    });
    log(`Serving at ${this.#server.url}`);
  }

  async #startEngine() {
    const stop = new AbortController();
    const { engine, release } = await startEngine(this.ledger, {
      once: false,
      stop: stop.signal,
      warn: log,
      onRecorded: ({ run_id, workflow_id, status }) => log(`Run ${run_id} of ${workflow_id}: ${status}.`),
    });
    const ended = this.#tryTask('The engine', () => engine.run().finally(release)).then(() => {
      this.#engine = undefined;
      log('The engine has stopped.');
    });
    this.#engine = { engine, stop: () => (stop.abort(), ended) };
    log('The engine has started.');
  }

  readonly #tryTask: TryTask = async (what, work) => {
    try {
      await work();
      delete this.#problems[what];
    } catch (error) {
      const problem = error instanceof DaybookError ? `${error.message} ${error.fix}` : messageOf(error);
      if (this.#problems[what] !== problem) log(`${what} failed: ${problem}`);
      this.#problems[what] = problem;
    }
  };

  #publish() {
    const state: ServiceState = {
      pid: process.pid,
      started_at: this.#startedAt,
      version: thisBuild().version,
      ledger: this.ledger.dir,
      fulfilled: this.#applied,
      server: Boolean(this.#server),
      engine: Boolean(this.#engine),
      url: this.#server?.url ?? null,
      passphrase_file: this.#server?.first_admin?.passphrase_file ?? null,
      problems: { ...this.#problems },
    };
    if (!isDeepStrictEqual(state, this.#published))
      writeState(servicePath('state.json'), (this.#published = state));
  }
}

/** Runs the service in this process until it is told to stop. Returns false if this user has one already. */
export async function runService(ledger: Ledger, chosen: Partial<DesiredState>, stop: AbortSignal) {
  const config = await readConfig();
  let release = takeServiceLock();
  for (let tries = 0; !release && tries < LOCK_TRIES; tries++)
    release = await sleep(50).then(takeServiceLock);
  if (!release) return false;
  process.on('uncaughtExceptionMonitor', (error) => log(`The service failed: ${messageOf(error)}`));
  try {
    writeDesiredState({
      server: chosen.server ?? config.auto_start_server,
      engine: chosen.engine ?? config.auto_start_engine,
      port: chosen.port,
    });
    log(`The service has started for ${ledger.dir}, as process ${process.pid}.`);
    await new Service(ledger, config).run(stop);
    log('The service has stopped.');
  } finally {
    fs.rmSync(servicePath('state.json'), { force: true });
    release();
  }
  return true;
}
