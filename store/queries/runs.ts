import * as z from 'zod';
import type { SqlValue } from '../base/database.js';
import { DaybookError } from '../base/errors.js';
import { tryParseJson } from '../base/json.js';
import { decodeText } from '../base/text/decode.js';
import type { Snapshot } from '../git/snapshot.js';
import { withIndex } from '../ledger/indexes.js';
import type { Ledger } from '../ledger/ledger.js';
import { approvalsOf, outcomeOf, OUTCOMES, type RunOutcome } from '../records/runs/approvals.js';
import { attemptsOf, type LoggedAttempt } from '../records/runs/attempts.js';
import { orders } from '../records/runs/engine-files.js';
import { definitionFolder, RUN_STATUSES, type RunState, type RunStatus } from '../records/runs/format.js';
import { readLiveFile } from '../records/runs/local.js';
import { readArtifacts, readRunEvents, readRunState } from '../records/runs/read.js';
import {
  briefApproval,
  type IndexedRun,
  locateRun,
  retriesOf,
  runIndex,
  type RunSummary,
} from '../records/runs/run-index.js';
import { sumUsage, type Usage } from '../records/runs/usage.js';
import { pageOf, pagingInput, readCursor } from './paging.js';
import { defineQuery } from './query.js';
import { readTimeRange, timeRangeInput } from './time-range.js';

const filterInput = {
  workflow: z.string().optional().describe("A workflow's id."),
  status: z
    .enum(OUTCOMES, `must be one of ${OUTCOMES.join(', ')}`)
    .optional()
    .describe('`rejected` gives those among `success` in which a person said no.'),
  trigger: z.string().optional().describe('The type of the event that started it.'),
  ...timeRangeInput,
};
const runInput = z.object({ id: z.string().describe("A run's id, or a unique start or end of it.") });

type Condition = [sql: string, ...values: (SqlValue | undefined)[]];

function whereClause(filter: z.output<z.ZodObject<typeof filterInput>>, ...more: Condition[]) {
  const { from, to } = readTimeRange(filter);
  const all: Condition[] = [
    ['started_ms >= ?', from],
    ['started_ms < ?', to],
    ['workflow_id = ?', filter.workflow],
    [filter.status === 'rejected' ? "summary ->> 'outcome' = ?" : 'status = ?', filter.status],
    ["summary ->> 'trigger' = ?", filter.trigger],
    ...more,
  ];
  const given = all.filter((condition) => !condition.includes(undefined));
  return {
    where: `WHERE ${given.map(([sql]) => sql).join(' AND ') || 'TRUE'}`,
    values: given.flatMap(([, ...values]) => values as SqlValue[]),
  };
}

export const listRuns = defineQuery({
  description: 'Workflow runs, newest first.',
  input: z.object({ ...filterInput, ...pagingInput }),
  async run(ledger, { limit, cursor, ...filter }) {
    const [ms, id] = readCursor(cursor, z.tuple([z.number(), z.string()])) ?? [];
    const { where, values } = whereClause(filter, ['(started_ms, run_id) < (?, ?)', ms, id]);
    const { found, snapshot } = await withIndex(ledger, runIndex, (database, snapshot) => ({
      snapshot,
      found: database.all<{ summary: string; retried_by: string | null }>(
        `SELECT summary, (
           SELECT run_id FROM runs AS retry WHERE parent_run_id = runs.run_id ORDER BY started_ms DESC LIMIT 1
         ) AS retried_by
         FROM runs ${where} ORDER BY started_ms DESC, run_id DESC LIMIT ?`,
        ...[...values, limit + 1],
      ),
    }));
    const runs = await withPendingDecisions(
      snapshot,
      found.map(({ summary, retried_by }) => ({ ...(JSON.parse(summary) as IndexedRun), retried_by })),
    );
    const { rows, next_cursor } = pageOf(runs, limit, (run) => [Date.parse(run.started_at), run.run_id]);
    return { runs: rows, next_cursor };
  },
});

async function withPendingDecisions(snapshot: Snapshot, runs: RunSummary[]) {
  if (!runs.some(({ approvals }) => approvals.some(({ status }) => status === 'waiting'))) return runs;
  const given = [...(await orders.readAll(snapshot)).values()].filter(({ action }) => action !== 'expire');
  const withOwn = async (run: RunSummary) => {
    const state = given.some((order) => order.run === run.path) && (await readRunState(snapshot, run.path));
    return state ? { ...run, approvals: approvalsOf(state, [], given).map(briefApproval) } : run;
  };
  return Promise.all(runs.map(withOwn));
}

async function openRun(ledger: Ledger, id: string) {
  const { folder, snapshot } = await locateRun(ledger, id);
  const state = await readRunState(snapshot, folder);
  if (state) return { folder, snapshot, state };
  throw new DaybookError('unknown-run', {
    message: `The run "${id}" has just been removed.`,
    fix: 'See the others with `daybook runs list`.',
  });
}

export const showRun = defineQuery({
  description: "A run's state.json: its status, error, event and each node's output.",
  input: runInput,
  run: async (ledger, { id }) => (await openRun(ledger, id)).state,
});

export const runDetails = defineQuery({
  description:
    'All that a run recorded: state, events, attempts with their logs, approvals, artifacts, and its workflow.yaml.',
  input: runInput,
  async run(ledger, { id }) {
    const { folder, snapshot, state } = await openRun(ledger, id);
    const artifacts = [...(await readArtifacts(snapshot, folder))];
    const definitionPath = definitionFolder(state.definition_hash);
    const source = await snapshot.read(`${definitionPath}/workflow.yaml`);
    const retries = await retriesOf(ledger, state.run_id);
    const logged = await loggedAttempts(snapshot, folder);
    const given = state.waiting.length ? (await orders.readAll(snapshot)).values() : [];
    return {
      run: state,
      /** The run's folder in the ledger. */
      path: folder,
      outcome: outcomeOf(state),
      ...logged,
      approvals: approvalsOf(state, logged.events, given),
      artifacts: artifacts.map(([name, bytes]) => ({
        name,
        path: `${folder}/artifacts/${name}`,
        size: bytes.length,
      })),
      definition: { path: definitionPath, source: source ? await decodeText(source) : null },
      retried_by: retries.flatMap(({ run_id, parent_run_id }) =>
        parent_run_id === state.run_id ? run_id : [],
      ),
    };
  },
});

export const runLogs = defineQuery({
  description: "Each attempt of a run's nodes, with what it printed.",
  input: runInput.extend({ node: z.string().optional().describe("Only this node's attempts.") }),
  async run(ledger, { id, node }) {
    const { folder, snapshot, state } = await openRun(ledger, id);
    const attempts: LoggedAttempt[] =
      liveAttempts(ledger, state) ?? (await loggedAttempts(snapshot, folder)).attempts;
    return {
      run: state,
      attempts: attempts.filter((attempt) => node === undefined || attempt.node === node),
    };
  },
});

/** A run under way on this machine is further on than its last commit. */
function liveAttempts(ledger: Ledger, { run_id, status }: RunState) {
  const bytes = ['queued', 'running'].includes(status) && readLiveFile(ledger, run_id);
  return bytes ? (tryParseJson(bytes.toString()) as LoggedAttempt[] | undefined) : undefined;
}

async function loggedAttempts(snapshot: Snapshot, folder: string) {
  const { events } = await readRunEvents(snapshot, folder);
  const attempts = attemptsOf(events).map(async (attempt) => ({
    ...attempt,
    log: (attempt.log_file && (await snapshot.text(`${folder}/${attempt.log_file}`))) ?? null,
  }));
  return { events, attempts: await Promise.all(attempts) };
}

export const runStats = defineQuery({
  description: 'For each workflow: its runs by status, success rate, duration and cost.',
  input: z.object(filterInput),
  async run(ledger, filter) {
    const { where, values } = whereClause(filter);
    const rows = await withIndex(ledger, runIndex, (database) =>
      database.all<StatsRow>(
        `SELECT workflow_id, json_group_array(json_array(status, ended_ms - started_ms, summary ->> 'outcome')) AS runs,
           max(started_ms) AS last_ms,
           json_group_array(summary -> 'usage') FILTER (WHERE summary ->> 'usage' IS NOT NULL) AS usages
         FROM runs ${where} GROUP BY workflow_id ORDER BY workflow_id`,
        ...values,
      ),
    );
    return { workflows: rows.map(statsOf) };
  },
});

interface StatsRow {
  workflow_id: string;
  runs: string;
  last_ms: number;
  usages: string;
}

function statsOf({ workflow_id, runs, last_ms, usages }: StatsRow) {
  const used = JSON.parse(usages) as Usage[];
  const all = JSON.parse(runs) as [RunStatus, number, RunOutcome][];
  const count = (wanted: RunStatus) => all.filter(([status]) => status === wanted).length;
  const rejected = all.filter(([, , outcome]) => outcome === 'rejected').length;
  // A run that was rejected, cancelled, dropped or interrupted says nothing of the workflow itself.
  const durations = all
    .flatMap(([, duration, outcome]) => (outcome === 'success' || outcome === 'failed' ? [duration] : []))
    .sort((a, b) => a - b);
  const percentile = (share: number) => durations[Math.ceil(durations.length * share) - 1] ?? null;
  return {
    workflow_id,
    runs: all.length,
    statuses: Object.fromEntries(RUN_STATUSES.map((status) => [status, count(status)])) as Record<
      RunStatus,
      number
    >,
    /** Of those with the status `success`. */
    rejected,
    /** From 0 to 1, among the runs that failed, or succeeded without a rejection. */
    success_rate: durations.length ? (count('success') - rejected) / durations.length : null,
    median_duration_ms: percentile(0.5),
    p90_duration_ms: percentile(0.9),
    usage: used.length ? sumUsage(used) : null,
    last_started_at: new Date(last_ms).toISOString(),
  };
}
