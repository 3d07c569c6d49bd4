import type { Ledger } from '../../store/ledger/ledger.js';
import { listAllCheckpoints } from '../../store/queries/checkpoints.js';
import { currentCommit, listUnreadable, pathRevisions } from '../../store/queries/for-site.js';
import { pagesOf } from '../../store/queries/paging.js';
import { listRuns } from '../../store/queries/runs.js';
import { type ListedSession, listSessions } from '../../store/queries/sessions.js';
import type { RunSummary } from '../../store/records/runs/run-index.js';
import { fingerprint } from '../page.js';

async function readSessions(ledger: Ledger) {
  const sessions: ListedSession[] = [];
  for await (const page of pagesOf((paging) => listSessions(ledger, paging))) sessions.push(...page.sessions);
  const checkpoints = await listAllCheckpoints(ledger);
  return {
    checkpoints,
    sessions,
    /** Changes whenever any total over sessions could. */
    sessionsRevision: fingerprint([sessions.map(({ revision }) => revision), checkpoints]),
  };
}

async function readRuns(ledger: Ledger) {
  const runs: RunSummary[] = [];
  for await (const page of pagesOf((paging) => listRuns(ledger, paging))) runs.push(...page.runs);
  return runs;
}

/** Returns a function that reads again only when one of the ledger's `folders` has changed. */
function whenChanged<Result>(ledger: Ledger, folders: string[], read: (ledger: Ledger) => Promise<Result>) {
  let last: { revision: string; result: Promise<Result> } | undefined;
  return async () => {
    const revision = (await pathRevisions(ledger, { paths: folders })).join();
    if (last?.revision !== revision) last = { revision, result: read(ledger) };
    return last.result.catch((error: unknown) => {
      last = undefined;
      throw error;
    });
  };
}

/** Reads what several pages need to know of the ledger. Lists are newest first. A server calls it for each page. */
export function contentsReader(ledger: Ledger) {
  const sessions = whenChanged(ledger, ['sessions', 'checkpoints'], readSessions);
  const runs = whenChanged(ledger, ['runs', 'engine/orders'], readRuns);
  const unreadable = whenChanged(ledger, ['sessions', 'runs'], () => listUnreadable(ledger, {}));
  return async () => ({
    head: await currentCommit(ledger, {}),
    ...(await sessions()),
    runs: await runs(),
    unreadable: await unreadable(),
  });
}

export type Contents = Awaited<ReturnType<ReturnType<typeof contentsReader>>>;
