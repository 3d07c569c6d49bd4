import { plural } from '../../base/text/format.js';
import { withIndex } from '../../ledger/indexes.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact } from '../../ledger/transaction.js';
import { workflowAt } from '../workflows/load.js';
import { definitionFolder } from './format.js';
import { runIndex } from './run-index.js';
import { runsSettings } from './settings.js';

const DAY_MS = 86_400_000;

/** Removes the ended runs that daybook.yaml no longer wants from the tree. History keeps them. */
export async function pruneRuns(ledger: Ledger) {
  const { keep_days, keep_last } = await ledger.settings(runsSettings);
  if (keep_days === undefined && keep_last === undefined) return;
  await transact(ledger, async (transaction) => {
    const runs = await withIndex(ledger, runIndex, (database) =>
      database.all<{ path: string; run_id: string; definition_hash: string; is_old: number | null }>(
        `SELECT path, run_id, definition_hash, ended_ms < ? OR (ended_ms IS NOT NULL AND ? < row_number() OVER (
           PARTITION BY workflow_id, ended_ms IS NULL ORDER BY started_ms DESC, run_id DESC)) AS is_old
         FROM runs`,
        keep_days === undefined ? null : Date.now() - keep_days * DAY_MS,
        keep_last ?? null,
      ),
    );
    const old = runs.filter(({ is_old }) => is_old);
    const needed = new Set(runs.flatMap(({ is_old, definition_hash }) => (is_old ? [] : [definition_hash])));
    for (const { path, definition_hash } of old) {
      transaction.remove(path);
      // Another clone may be about to push a run of the definition that is in force.
      if (!needed.has(definition_hash) && !(await isCurrent(ledger, path, definition_hash))) {
        transaction.remove(definitionFolder(definition_hash));
      }
    }
    transaction.describe(`Prune ${plural(old.length, 'old run')}`, { runs: old.map(({ run_id }) => run_id) });
  });
}

async function isCurrent(ledger: Ledger, runPath: string, hash: string) {
  const workflow = await workflowAt(await ledger.head(), runPath.split('/')[1] ?? '');
  return workflow?.definition !== undefined && workflow.hash === hash;
}
