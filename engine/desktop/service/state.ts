// How others see the service and talk to it. Its lock says whether it runs, so a process id is never trusted alone.
import { join } from 'node:path';
import { daybookHome } from '../../../store/base/home.js';
import { tryLock } from '../../../store/base/lock.js';
import { readState, writeState } from '../../../store/base/state-files.js';

export const servicePath = (name: string) => join(daybookHome(), 'service', name);

/** What the service should be doing. It looks several times a second, which works alike on every system. */
export interface DesiredState {
  server: boolean;
  engine: boolean;
  port?: string;
  stop?: boolean;
  at?: number;
}

export interface ServiceState {
  pid: number;
  started_at: string;
  version: string;
  ledger: string;
  /** The wishes that it has last acted on. */
  fulfilled: DesiredState | null;
  server: boolean;
  engine: boolean;
  url: string | null;
  passphrase_file: string | null;
  /** The latest failure of each kind of work. */
  problems: Record<string, string>;
}

export const readDesiredState = () => readState<DesiredState>(servicePath('wishes.json'));
export const writeDesiredState = (desired: DesiredState) => writeState(servicePath('wishes.json'), desired);
export const takeServiceLock = () => tryLock(servicePath('lock'));

/** Undefined unless a service is running. */
export function runningService() {
  const state = readState<ServiceState>(servicePath('state.json'));
  const release = state && takeServiceLock();
  release?.();
  return release ? undefined : state;
}
