import type { RunState } from '../../store/records/runs/format.js';
import type { Env } from '../env.js';
import { stopSignal } from '../signals.js';
import { paint } from '../terminal.js';
import { headline } from './describe.js';

/** An engine's log, on stderr. */
export const engineListeners = (env: Env) => ({
  onRecorded: (state: RunState) => env.tell(`${paint('dim', state.updated_at)} ${headline(state)}`),
  warn: (message: string) => env.warn(message),
});

/** A stop can take a while, so the engine's log says at once that the signal was heard. */
export function engineStopSignal(env: Env) {
  const stop = stopSignal();
  stop.addEventListener('abort', () => env.tell('Stopping. Press Ctrl+C again to end at once.'));
  return stop;
}
