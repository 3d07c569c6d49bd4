import { formatCost } from '../../store/base/text/cost.js';
import { plural } from '../../store/base/text/format.js';
import { filterNames } from '../../store/queries/for-site.js';
import type { ListedSession } from '../../store/queries/sessions.js';
import { RECONSTRUCTED } from '../../store/queries/what-was-said.js';
import { type Part, partOf, type Site } from '../page.js';
import { paths } from '../paths.js';
import type { Clock } from '../text/clock.js';
import type { Contents } from './contents.js';
import { activeTime, archivePages, brief } from './elements.js';
import { NO_SESSIONS } from './notices.js';
import { groupByDay, type SessionRow } from './session-rows.js';
import type { SessionListProps } from './views.js';

const PAGE_SIZE = 50;

function notesOn({ reconstructed, origin }: ListedSession) {
  const notes = [
    reconstructed && RECONSTRUCTED[reconstructed].title.toLowerCase(),
    origin && `continues ${origin.title ? `“${brief(origin.title, 30)}”` : 'an earlier session'}`,
  ];
  return notes.filter(Boolean).join(', ') || undefined;
}

/** The values that filters compare are kept whole. */
function rowOf(session: ListedSession, clock: Clock): SessionRow {
  const { name, project, agent, models, users, branches, topics, started_at, ended_at } = session;
  return {
    name,
    title: brief(session.title, 120),
    project,
    agent,
    models,
    users,
    branches,
    day: clock.day(started_at),
    lastDay: clock.day(ended_at),
    time: clock.time(started_at),
    duration: activeTime(session),
    cost: formatCost(session),
    origin: session.origin?.name ?? undefined,
    notes: notesOn(session),
    outcome: session.outcome ?? undefined,
    topics: topics.length ? topics : undefined,
    quality: session.quality_score ?? undefined,
  };
}

export const sessionDays = (sessions: readonly ListedSession[], clock: Clock) =>
  groupByDay(sessions.map((session) => rowOf(session, clock)));

export async function sessionListParts(
  { ledger, clock }: Site,
  { sessions, sessionsRevision }: Contents,
): Promise<Part[]> {
  const pages = archivePages(paths.sessions(), sessions, PAGE_SIZE).map(({ path, items, pager }) => {
    // The total stands on the first page alone, so that a new session changes no other.
    const count = path === paths.sessions() ? plural(sessions.length, 'session') : 'Older sessions';
    const props: SessionListProps = {
      days: sessionDays(items, clock),
      timezone: clock.timezone,
      count,
      pager,
      empty: items.length ? undefined : NO_SESSIONS,
    };
    return partOf({ path, page: { view: 'SessionList', title: 'Sessions', props } });
  });
  const index: Part = {
    key: paths.sessionIndex,
    revision: sessionsRevision,
    files: () => [
      { path: paths.sessionIndex, content: JSON.stringify(sessions.map((each) => rowOf(each, clock))) },
    ],
  };
  const names = partOf({ path: paths.filterNames, content: JSON.stringify(await filterNames(ledger, {})) });
  return [...pages, index, names];
}
