// The files through which other processes see and control the service. Its lock tells whether it runs, since a
// process id can be reused.
import { join } from 'node:path';
import { daybookHome } from '../../../store/base/home.js';
import { tryLock } from '../../../store/base/lock.js';
import { readState, writeState } from '../../../store/base/state-files.js';

export const servicePath = (name: string) => join(daybookHome(), 'service', name);

/** What the service should be doing. It reads this file several times a second, since Windows has no signals. */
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
  /** The desired state that it last applied. */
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
