import * as z from 'zod';
import { withIndex } from '../ledger/indexes.js';
import { orders } from '../records/runs/engine-files.js';
import { folderOfPath } from '../records/runs/format.js';
import { readRunState } from '../records/runs/read.js';
import { runIndex } from '../records/runs/run-index.js';
import { defineQuery } from './query.js';

/** Past this many, reading their states would take longer than listing all runs. */
const MOST_CHANGED = 1000;

export const oldestChangedRun = defineQuery({
  description:
    'A time, in milliseconds, such that the runs that started before it are listed as they were at a commit.',
  input: z.object({ commit: z.string() }),
  async run(ledger, { commit }) {
    const before = await ledger.at(commit);
    const now = await ledger.head();
    const folders = new Set(
      (await now.changesSince(before, 'runs')).flatMap(({ path }) => folderOfPath(path) ?? []),
    );
    if (folders.size > MOST_CHANGED) return 0;
    const read = [...folders].flatMap((folder) => [before, now].map((each) => readRunState(each, folder)));
    const states = (await Promise.all(read)).flatMap((state) => state ?? []);
    const hasNewOrders = (await now.changesSince(before, orders.folder)).length > 0;
    // A list also says of a run that it has been retried, and that a decision is on its way to it.
    const related = await withIndex(ledger, runIndex, (database) =>
      database.all<{ started_ms: number }>(
        `SELECT started_ms FROM runs WHERE run_id IN (SELECT value FROM json_each(?))
         UNION ALL SELECT started_ms FROM runs WHERE status = ?`,
        JSON.stringify(states.flatMap(({ parent_run_id }) => parent_run_id ?? [])),
        hasNewOrders ? 'paused' : '',
      ),
    );
    const times = [
      ...states.map(({ started_at }) => Date.parse(started_at)),
      ...related.map(({ started_ms }) => started_ms),
    ];
    return times.reduce((oldest, time) => Math.min(oldest, time), Date.now());
  },
});
