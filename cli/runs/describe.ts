import type { JsonObject } from '../../store/base/json.js';
import { clip, oneLine } from '../../store/base/text/clip.js';
import { formatDuration } from '../../store/base/text/format.js';
import {
  isFileReference,
  runFolder,
  type RunState,
  type RunStatus,
} from '../../store/records/runs/format.js';
import { columns, paint } from '../terminal.js';

const COLOURS = {
  success: 'green',
  failed: 'red',
  interrupted: 'red',
  queued: 'yellow',
  running: 'yellow',
  paused: 'yellow',
  cancelled: 'dim',
  dropped: 'dim',
} as const;

export const paintStatus = (status: RunStatus) => paint(COLOURS[status], status);

export function headline({ run_id, workflow_id, status, started_at, ended_at }: RunState) {
  const took = ended_at ? ` after ${formatDuration(Date.parse(ended_at) - Date.parse(started_at))}` : '';
  return `Run ${paint('cyan', run_id)} of ${workflow_id}: ${paintStatus(status)}${took}`;
}

/** A run for a person: how it went, what each node gave, and what can be done next. */
export function describeRun(state: RunState) {
  const { error, warnings, waiting, run_id: id } = state;
  const having = (status: string, nodes: string[]) =>
    nodes.map((node) => [node, status, gist(state, state.outputs[node])]);
  const nodes = [
    ...having('completed', state.completed),
    ...having('skipped', state.skipped),
    ...having(paint('red', 'failed'), state.failed),
    ...state.current.map((node) => [
      node,
      waiting.some((wait) => wait.node === node) ? 'waiting' : 'running',
    ]),
  ];
  return [
    headline(state) + (state.parent_run_id ? `, retrying ${state.parent_run_id}` : ''),
    error && (error.node ? `${paint('red', `${error.node} failed:`)} ${error.message}` : error.message),
    nodes.length > 0 && columns(['NODE', 'STATE', 'OUTPUT'], nodes),
    warnings.map((warning) => `${paint('yellow', 'Warning:')} ${warning}`).join('\n'),
    waiting.map(({ node, message }) => `${paint('yellow', `${node} asks:`)} ${message}`).join('\n'),
    waiting.length > 0 && `Answer with \`daybook runs approve ${id}\` or \`daybook runs reject ${id}\`.`,
    error?.node && `See \`daybook runs logs ${id}\`, and go on from there with \`daybook runs retry ${id}\`.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function gist(state: RunState, output: JsonObject | undefined) {
  if (!output) return '';
  if (isFileReference(output)) return `in ${runFolder(state)}/${output._file}`;
  const main = output.error ?? output.result ?? output.verdict ?? output.stdout ?? output;
  const exit = typeof output.exit_code === 'number' && output.exit_code !== 0 && `exit ${output.exit_code} `;
  return (
    (exit ? paint('red', exit) : '') +
    clip(oneLine(typeof main === 'string' ? main : JSON.stringify(main)), 100)
  );
}
