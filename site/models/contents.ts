import { MAX_PAGE_SIZE } from '../../store/base/limits.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { currentCommit } from '../../store/queries/files.js';
import { listRuns } from '../../store/queries/runs.js';
import { type ListedSession, listSessions } from '../../store/queries/sessions.js';
import { listUnreadable } from '../../store/queries/unreadable.js';
import { allCheckpoints } from '../../store/records/checkpoints/credit.js';
import type { RunSummary } from '../../store/records/runs/run-index.js';
import { fingerprint } from '../page.js';

/** Every page of a list. */
export async function* pagesOf<Page extends { next_cursor: string | null }>(
  list: (paging: { limit: number; cursor?: string }) => Promise<Page>,
) {
  let cursor: string | undefined;
  do {
    const page = await list({ limit: MAX_PAGE_SIZE, cursor });
    yield page;
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
}

/** What several pages need to know of the ledger. Lists are newest first. */
export async function readContents(ledger: Ledger) {
  const sessions: ListedSession[] = [];
  const runs: RunSummary[] = [];
  const head = await currentCommit(ledger, {});
  for await (const page of pagesOf((paging) => listSessions(ledger, paging))) sessions.push(...page.sessions);
  for await (const page of pagesOf((paging) => listRuns(ledger, paging))) runs.push(...page.runs);
  const checkpoints = (await allCheckpoints(ledger)).reverse();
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
