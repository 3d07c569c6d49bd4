import type { RunState } from '../../store/runs/format.js';
import type { Env } from '../env.js';
import { paint } from '../terminal.js';
import { headline } from './describe.js';

/** An engine's log, on stderr. */
export const engineListeners = (env: Env) => ({
  onRecorded: (state: RunState) => env.tell(`${paint('dim', state.updated_at)} ${headline(state)}`),
  warn: (message: string) => env.warn(message),
});
