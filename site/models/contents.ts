import type { Ledger } from '../../store/ledger/ledger.js';
import { listAllCheckpoints } from '../../store/queries/checkpoints.js';
import { currentCommit, listUnreadable } from '../../store/queries/for-site.js';
import { pagesOf } from '../../store/queries/paging.js';
import { listRuns } from '../../store/queries/runs.js';
import { type ListedSession, listSessions } from '../../store/queries/sessions.js';
import type { RunSummary } from '../../store/records/runs/run-index.js';
import { fingerprint } from '../page.js';

/** What several pages need to know of the ledger. Lists are newest first. */
export async function readContents(ledger: Ledger) {
  const sessions: ListedSession[] = [];
  const runs: RunSummary[] = [];
  const head = await currentCommit(ledger, {});
  for await (const page of pagesOf((paging) => listSessions(ledger, paging))) sessions.push(...page.sessions);
  for await (const page of pagesOf((paging) => listRuns(ledger, paging))) runs.push(...page.runs);
  const checkpoints = await listAllCheckpoints(ledger);
  return {
    head,
    checkpoints,
    sessions,
    /** Changes whenever any total over sessions could. */
    sessionsRevision: fingerprint([sessions.map(({ revision }) => revision), checkpoints]),
    runs,
    unreadable: await listUnreadable(ledger, {}),
  };
}

export type Contents = Awaited<ReturnType<typeof readContents>>;
