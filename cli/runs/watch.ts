import type { Watcher } from '../../engine/workflows/loop/foreground.js';
import { formatDuration } from '../../store/base/text/format.js';
import type { RunEvent } from '../../store/records/runs/format.js';
import type { Env } from '../env.js';
import { stopSignal } from '../signals.js';
import { paint } from '../terminal.js';
import { printRun } from './describe.js';

/** Shows each node's progress on stderr. It names no output or error, since those are not yet redacted. */
export const watchRun = (env: Env): Watcher => ({
  signal: stopSignal(),
  warn: (message) => env.warn(message),
  onStart(run) {
    if (env.json && !process.stderr.isTTY) return;
    env.tell(`Run ${paint('cyan', run.id)} of ${run.workflow.id}`);
    run.progress.onEvent = (event) => {
      const line = progressLine(event);
      if (line) env.tell(`  ${line}`);
    };
  },
});

function progressLine({ event, node = '', data = {} }: RunEvent) {
  const attempt = Number(data.attempt) > 1 ? `, attempt ${Number(data.attempt)}` : '';
  const lines: Record<string, string> = {
    node_started: paint('dim', `… ${node}${attempt}`),
    node_completed: `${data.verdict === 'rejected' ? paint('yellow', '⊘') : paint('green', '✓')} ${node} ${paint('dim', formatDuration(Number(data.latency_ms)))}`,
    node_failed: `${paint('red', '✗')} ${node} failed${data.retrying ? ', and will be tried again' : ''}`,
    node_skipped: `${paint('yellow', '↷')} ${node} failed, and was skipped`,
    node_waiting: `${paint('yellow', '?')} ${node} waits for approval`,
  };
  return lines[event];
}

/** Prints a run as the ledger has it. The command fails if the run did. */
export async function printOutcome(env: Env, id: string) {
  const state = await printRun(env, id);
  if (state.ended_at && state.status !== 'success') env.fail();
}
