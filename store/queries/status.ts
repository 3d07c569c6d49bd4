import * as z from 'zod';
import type { Database } from '../base/database.js';
import { checkedOutRef, unfinishedOperation } from '../git/refs.js';
import { uncommittedFiles } from '../git/status.js';
import { formatAt } from '../ledger/format.js';
import { withIndex } from '../ledger/indexes.js';
import type { Ledger } from '../ledger/ledger.js';
import { readEngineReport } from '../records/runs/engine-report.js';
import { runIndex } from '../records/runs/run-index.js';
import { withSessionIndex } from '../records/sessions/session-index.js';
import { savedWorkflows } from '../records/workflows/load.js';
import { backlog, NO_BACKLOG } from '../sync/backlog.js';
import { droppedRefs } from '../sync/dropped.js';
import { lastFailure } from '../sync/last-sync.js';
import { findReturnedText } from '../sync/purge/returned.js';
import { findRemote } from '../sync/remote.js';
import { heldSessions } from '../sync/unshared.js';
import { defineQuery } from './query.js';

export const getStatus = defineQuery({
  description:
    'The health of the ledger: how far it is from its remote as last seen, what is uncommitted or unfinished, why the last sync failed, and how much it holds. It uses no network.',
  input: z.object({}),
  async run(ledger) {
    const { repository } = ledger;
    const [sharing, uncommitted, counts] = await Promise.all([
      sharingOf(ledger),
      uncommittedFiles(repository),
      countsOf(ledger),
    ]);
    return {
      ledger: ledger.dir,
      format: await formatAt(await ledger.head()),
      bare: repository.bare,
      branch: checkedOutRef(repository)?.replace('refs/heads/', '') ?? null,
      commit: (await ledger.head()).commit ?? null,
      ...sharing,
      uncommitted: uncommitted.map(({ path }) => path),
      unfinished_operation: unfinishedOperation(repository) ?? null,
      ...counts,
      engine: readEngineReport(ledger),
    };
  },
});

async function countsOf(ledger: Ledger) {
  const count = (table: string) => (database: Database) =>
    database.get<{ count: number }>(`SELECT count(*) AS count FROM ${table}`)?.count ?? 0;
  const head = await ledger.head();
  const schemas = [...(await head.list('tables')).keys()].map((slug) =>
    head.entry(`tables/${slug}/schema.yaml`),
  );
  const workflows = await savedWorkflows(ledger);
  return {
    sessions: await withSessionIndex(ledger, count('sessions')),
    runs: await withIndex(ledger, runIndex, count('runs')),
    tables: (await Promise.all(schemas)).filter(Boolean).length,
    workflows: workflows.length,
    broken_workflows: workflows.filter(({ definition }) => !definition).map(({ id }) => id),
  };
}

async function sharingOf(ledger: Ledger) {
  const remote = await findRemote(ledger);
  return {
    remote: remote?.url ?? null,
    ...(remote ? await backlog(ledger, remote) : NO_BACKLOG),
    dropped_refs: remote ? await droppedRefs(ledger) : [],
    unshared: (remote && (await heldSessions(ledger, remote))?.summary) ?? null,
    purged_text_back: await findReturnedText(ledger),
    sync_failure: remote ? lastFailure(ledger) : null,
  };
}
