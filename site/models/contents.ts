import type { Ledger } from '../../store/ledger/ledger.js';
import { listAllCheckpoints } from '../../store/queries/checkpoints.js';
import {
  currentCommit,
  listUnreadable,
  oldestChangedRun,
  pathRevisions,
  storedConversations,
} from '../../store/queries/for-site.js';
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

/** What was read before, and the commit that the ledger was at then. */
interface Earlier<Result> {
  commit: string;
  result: Result;
}

async function readRuns(ledger: Ledger, earlier?: Earlier<RunSummary[]>) {
  const from = earlier && (await oldestChangedRun(ledger, { commit: earlier.commit }));
  const since = from ? new Date(from).toISOString() : undefined;
  const runs: RunSummary[] = [];
  for await (const page of pagesOf((paging) => listRuns(ledger, { since, ...paging })))
    runs.push(...page.runs);
  if (!from) return runs;
  const firstKept = earlier.result.findIndex(({ started_at }) => Date.parse(started_at) < from);
  return firstKept < 0 ? runs : runs.concat(earlier.result.slice(firstKept));
}

type Unreadable = Awaited<ReturnType<typeof listUnreadable>>;

function readUnreadable(ledger: Ledger, earlier?: Earlier<Unreadable>) {
  const wasSound = earlier && earlier.result.sessions.length + earlier.result.runs.length === 0;
  return listUnreadable(ledger, { since: wasSound ? earlier.commit : undefined });
}

/** Returns a function that reads again only when one of the ledger's `folders` has changed. */
function whenChanged<Result>(
  ledger: Ledger,
  folders: string[],
  read: (ledger: Ledger, earlier?: Earlier<Result>) => Promise<Result>,
) {
  let last: (Earlier<Promise<Result>> & { revision: string }) | undefined;
  // The earlier commit may be gone, as after a purge, or may hold a damaged record.
  const readAfter = ({ commit, result }: Earlier<Promise<Result>>) =>
    result.then((result) => read(ledger, { commit, result })).catch(() => read(ledger));
  return async () => {
    const { commit } = await currentCommit(ledger, {});
    const revision = (await pathRevisions(ledger, { paths: folders })).join();
    if (last?.revision !== revision)
      last = { commit, revision, result: last ? readAfter(last) : read(ledger) };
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
  const conversations = whenChanged(ledger, ['conversations'], () => storedConversations(ledger, {}));
  const unreadable = whenChanged(ledger, ['sessions', 'runs'], readUnreadable);
  return async () => ({
    head: await currentCommit(ledger, {}),
    ...(await sessions()),
    runs: await runs(),
    conversations: await conversations(),
    unreadable: await unreadable(),
  });
}

export type Contents = Awaited<ReturnType<ReturnType<typeof contentsReader>>>;
