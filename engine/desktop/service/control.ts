// Starting, steering and stopping the service from another process.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { DaybookError } from '../../../store/base/errors.js';
import { daybookHome } from '../../../store/base/home.js';
import { withLock } from '../../../store/base/lock.js';
import { lastingCommand } from '../../../store/base/package.js';
import { gitEnvironment } from '../../../store/git/run.js';
import { processStateOf } from '../../base/process/inspect.js';
import { configFile, readConfig } from '../config.js';
import { autostartStatus } from './autostart.js';
import { logFileOf } from './log.js';
import {
  readDesiredState,
  runningService,
  servicePath,
  type DesiredState,
  writeDesiredState,
} from './state.js';

/** A first build of a large site takes longer, and goes on after the answer. */
const START_MS = 20_000;
const STOP_MS = 30_000;

const withControlLock = <T>(work: () => Promise<T>) => withLock(servicePath('control.lock'), work);

async function waitFor(isDone: () => unknown, milliseconds: number) {
  for (const deadline = performance.now() + milliseconds; !isDone() && performance.now() < deadline;)
    await sleep(50);
}

export function serviceStatus() {
  const idle = { pid: null, started_at: null, version: null, ledger: null, url: null, passphrase_file: null };
  const { fulfilled, ...state } = runningService() ?? {
    ...idle,
    fulfilled: null,
    server: false,
    engine: false,
    problems: {},
  };
  const running = state.pid !== null;
  return {
    running,
    starting: running && !fulfilled,
    ...state,
    at_login: autostartStatus(),
    config: configFile(),
    log: logFileOf(),
  };
}

export type ServiceStatus = ReturnType<typeof serviceStatus>;

/** Starts the service, or passes what was chosen to the one that runs. Returns whether it was started. */
export const startService = (ledgerDir: string, chosen: Partial<DesiredState>) =>
  withControlLock(async () => {
    await readConfig();
    const running = runningService();
    if (running && running.ledger !== ledgerDir)
      throw new DaybookError('service-running', {
        message: `The service is running for ${running.ledger}.`,
        fix: 'Run `daybook service stop` first.',
      });
    if (running) {
      const desired = readDesiredState();
      // The new time makes this request differ from the last, so what failed to start is tried again.
      writeDesiredState({
        server: chosen.server ?? desired?.server ?? false,
        engine: chosen.engine ?? desired?.engine ?? false,
        port: chosen.port ?? desired?.port,
        at: Date.now(),
      });
    } else await launch(ledgerDir, chosen);
    await waitFor(() => {
      const state = runningService();
      return !state || isDeepStrictEqual(state.fulfilled, readDesiredState());
    }, START_MS);
    if (runningService()) return !running;
    throw new DaybookError('service-failed', {
      message: 'The service did not start.',
      fix: 'Run `daybook service start --foreground` to see why.',
    });
  });

async function launch(ledgerDir: string, { server, engine, port }: Partial<DesiredState>) {
  fs.rmSync(servicePath('state.json'), { force: true });
  const flag = (name: string, isOn: boolean | undefined) =>
    isOn === undefined ? [] : [`--${isOn ? '' : 'no-'}${name}`];
  const [node, script] = lastingCommand();
  const args = [
    script,
    'service',
    'start',
    '--foreground',
    '--ledger',
    ledgerDir,
    ...flag('server', server),
    ...flag('engine', engine),
    ...(port === undefined ? [] : ['--port', port]),
  ];
  const env = gitEnvironment({ DAYBOOK_HOME: daybookHome(), DAYBOOK_RUN_ID: undefined });
  const child = spawn(node, args, { cwd: '/', env, detached: true, stdio: 'ignore', windowsHide: true });
  child.unref();
  await waitFor(() => child.exitCode !== null || runningService(), START_MS);
}

/** Returns whether one was running. One that does not leave when asked is killed, which loses no record. */
export const stopService = () =>
  withControlLock(async () => {
    if (!runningService()) return false;
    writeDesiredState({ server: false, engine: false, stop: true });
    await waitFor(() => !runningService(), STOP_MS);
    const stuck = runningService();
    if (stuck && processStateOf(stuck.pid, Date.parse(stuck.started_at)) === 'alive')
      process.kill(stuck.pid, 'SIGKILL');
    await waitFor(() => !runningService(), STOP_MS);
    return true;
  });
