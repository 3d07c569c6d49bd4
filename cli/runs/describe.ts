import type { JsonObject } from '../../store/base/json.js';
import { clip, oneLine } from '../../store/base/text/clip.js';
import { formatDuration } from '../../store/base/text/format.js';
import { Zone } from '../../store/base/zone.js';
import { showRun } from '../../store/queries/runs.js';
import {
  type Approval,
  asOfNow,
  decisionCommands,
  describeApproval,
  outcomeOf,
  readApprovals,
  type RunOutcome,
} from '../../store/records/runs/approvals.js';
import {
  isFileReference,
  runFolder,
  type RunState,
  type RunStatus,
} from '../../store/records/runs/format.js';
import { retriesOf } from '../../store/records/runs/run-index.js';
import type { Env } from '../env.js';
import { columns, paint } from '../terminal.js';

const COLOURS = {
  success: 'green',
  failed: 'red',
  interrupted: 'red',
  queued: 'yellow',
  running: 'yellow',
  paused: 'yellow',
  rejected: 'yellow',
  cancelled: 'dim',
  dropped: 'dim',
} as const;

export const paintOutcome = (outcome: RunOutcome) => paint(COLOURS[outcome], outcome);

export function headline(state: RunState) {
  const { run_id, workflow_id, started_at, ended_at } = state;
  const took = ended_at ? ` after ${formatDuration(Date.parse(ended_at) - Date.parse(started_at))}` : '';
  return `Run ${paint('cyan', run_id)} of ${workflow_id}: ${paintOutcome(outcomeOf(state))}${took}`;
}

export const localTime = (time: string) => new Zone(undefined).clockOf(Date.parse(time)).replace('T', ' ');

/** Prints a run's state.json, or for a person also its approvals and retries. */
export async function printRun(env: Env, id: string) {
  const ledger = await env.ledger();
  const state = await showRun(ledger, { id });
  const approvals = (await readApprovals(await ledger.head(), state)).map(asOfNow);
  const retry = (await retriesOf(ledger, state.run_id)).at(-1);
  env.print(state, () => describeRun(state, approvals, retry));
  return state;
}

function describeQuestion(runId: string, approval: Approval) {
  const { node, status, question, comment, pending } = approval;
  return [
    paint(status === 'approved' ? 'green' : 'yellow', describeApproval(approval, localTime)),
    question && `Question: ${question}`,
    comment && `Comment: ${comment}`,
    pending && 'Its engine will carry that out, as would `daybook engine --once`.',
    ...(status === 'waiting' ? decisionCommands(runId, node) : []),
  ]
    .filter(Boolean)
    .join('\n  ');
}

/** How it went, what each node gave, and what can be done next. */
function describeRun(state: RunState, approvals: Approval[], retry?: { run_id: string; status: RunStatus }) {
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
    ...approvals.map((approval) => describeQuestion(id, approval)),
    retry
      ? `It was retried as ${retry.run_id}: ${paintOutcome(retry.status)}.`
      : error?.node &&
        `See \`daybook runs logs ${id}\`, and go on from there with \`daybook runs retry ${id}\`.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function gist(state: RunState, output: JsonObject | undefined) {
  if (!output) return '';
  if (isFileReference(output)) return `in ${runFolder(state)}/${output._file}`;
  const main = output.error ?? output.verdict ?? output.result ?? output.stdout ?? output;
  const exit = typeof output.exit_code === 'number' && output.exit_code !== 0 && `exit ${output.exit_code} `;
  return (
    (exit ? paint('red', exit) : '') +
    clip(oneLine(typeof main === 'string' ? main : JSON.stringify(main)), 100)
  );
}
