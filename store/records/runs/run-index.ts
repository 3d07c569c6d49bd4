import type { Database } from '../../base/database.js';
import { clip } from '../../base/text/clip.js';
import { matchName } from '../../base/text/match-name.js';
import { readExisting } from '../../git/trees.js';
import { type Index, withIndex } from '../../ledger/indexes.js';
import type { Ledger } from '../../ledger/ledger.js';
import { type Approval, approvalsOf, outcomeOf, type RunOutcome } from './approvals.js';
import { folderOfPath, parseRunState, type RunState, type RunStatus, STATE_FILE } from './format.js';
import type { Usage } from './usage.js';

export type NodeStatus = 'completed' | 'failed' | 'skipped' | 'running' | 'waiting';

/** A run as lists show it. */
export interface RunSummary {
  run_id: string;
  workflow_id: string;
  status: RunStatus;
  /** The status, or `rejected` for a run that ended without a failure after a person said no. */
  outcome: RunOutcome;
  /** The type of the event that started it. */
  trigger: string;
  started_at: string;
  ended_at: string | null;
  duration_ms: number | null;
  /** The start of the error's message. */
  error: string | null;
  parent_run_id: string | null;
  /** Its latest retry. */
  retried_by: string | null;
  /** Those that wait or are decided, with the start of each question and comment. */
  approvals: Approval[];
  /** Null unless it asked a provider. */
  usage: Usage | null;
  /** The nodes that the run reached. */
  nodes: Record<string, NodeStatus>;
  /** Its folder in the ledger. */
  path: string;
}

/** Retries and pending decisions are in other files than the run's own, so a list adds them when it is read. */
export type IndexedRun = Omit<RunSummary, 'retried_by'>;

const READ_AT_ONCE = 500;
const QUOTED_LENGTH = 200;

export const runIndex: Index = {
  name: 'runs',
  version: 3,
  folder: 'runs',
  schema: `
    CREATE TABLE runs (
      path TEXT PRIMARY KEY, run_id TEXT, workflow_id TEXT, status TEXT, started_ms INTEGER,
      ended_ms INTEGER, parent_run_id TEXT, definition_hash TEXT, summary TEXT
    );
    CREATE INDEX runs_by_id ON runs (run_id);
    CREATE INDEX runs_by_time ON runs (started_ms, run_id);
    CREATE INDEX runs_by_workflow ON runs (workflow_id, started_ms, run_id);
    CREATE INDEX runs_by_status ON runs (status, started_ms, run_id);
    CREATE INDEX runs_by_parent ON runs (parent_run_id) WHERE parent_run_id IS NOT NULL;`,

  async update(database, changes, snapshot) {
    const states = changes.filter(({ path }) => path === `${folderOfPath(path)}/${STATE_FILE}`);
    for (let at = 0; at < states.length; at += READ_AT_ONCE) {
      const updates = states.slice(at, at + READ_AT_ONCE).map(async ({ path, after }) => {
        const state = after && parseRunState((await readExisting(snapshot.objects, after.id)).toString());
        const folder = folderOfPath(path) ?? '';
        if (typeof state === 'object') insertRun(database, folder, state);
        else database.run('DELETE FROM runs WHERE path = ?', folder);
      });
      await Promise.all(updates);
    }
  },
};

export const briefApproval = ({ question, comment, ...approval }: Approval): Approval => ({
  ...approval,
  question: question && clip(question, QUOTED_LENGTH),
  comment: comment && clip(comment, QUOTED_LENGTH),
});

function insertRun(database: Database, path: string, state: RunState) {
  const { run_id, workflow_id, status, started_at, ended_at, parent_run_id = null } = state;
  const startedMs = Date.parse(started_at);
  const endedMs = ended_at ? Date.parse(ended_at) : null;
  const having = (status: NodeStatus, ids: string[]) => ids.map((id) => [id, status] as const);
  const summary: IndexedRun = {
    run_id,
    workflow_id,
    status,
    outcome: outcomeOf(state),
    trigger: state.event.type,
    started_at,
    ended_at,
    duration_ms: endedMs === null ? null : endedMs - startedMs,
    error: state.error ? clip(state.error.message, QUOTED_LENGTH) : null,
    parent_run_id,
    approvals: approvalsOf(state).map(briefApproval),
    usage: state.usage ?? null,
    nodes: Object.fromEntries([
      ...having('running', state.current),
      ...state.waiting.map(({ node }) => [node, 'waiting'] as const),
      ...having('completed', state.completed),
      ...having('skipped', state.skipped),
      ...having('failed', state.failed),
    ]),
    path,
  };
  database.run(
    'INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)',
    ...[path, run_id, workflow_id, status, startedMs, endedMs, parent_run_id],
    ...[state.definition_hash, JSON.stringify(summary)],
  );
}

/** The folder of the run that an id, or a unique start or end of one, names. */
export function locateRun(ledger: Ledger, given: string) {
  return withIndex(ledger, runIndex, (database, snapshot) => {
    const select = (where: string, ...values: string[]) =>
      database.all<{ run_id: string; path: string }>(`SELECT run_id, path FROM runs ${where}`, ...values);
    const [exact] = select('WHERE run_id = ?', given);
    const kind = { noun: 'run', listCommand: 'daybook runs list' };
    const run = exact ?? matchName(given, select(''), { ...kind, namesOf: ({ run_id }) => [run_id] });
    return { folder: run.path, snapshot };
  });
}

/** A run's retries and theirs, oldest first. */
export const retriesOf = (ledger: Ledger, runId: string) =>
  withIndex(ledger, runIndex, (database) =>
    database.all<Pick<RunSummary, 'run_id' | 'status' | 'parent_run_id'>>(
      `WITH RECURSIVE family(id) AS (
         SELECT run_id FROM runs WHERE parent_run_id = ?
         UNION SELECT run_id FROM runs JOIN family ON parent_run_id = id
       )
       SELECT run_id, status, parent_run_id FROM runs JOIN family ON run_id = id ORDER BY started_ms`,
      runId,
    ),
  );
