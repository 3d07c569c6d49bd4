import { formatCost } from '../../store/base/text/cost.js';
import { plural } from '../../store/base/text/format.js';
import type { ListedSession } from '../../store/queries/sessions.js';
import { type Part, partOf, type Site } from '../page.js';
import { paths } from '../paths.js';
import type { Clock } from '../text/clock.js';
import type { Contents } from './contents.js';
import { archivePages, brief, timeBetween } from './elements.js';
import { NO_SESSIONS } from './notices.js';
import { groupByDay, type SessionRow } from './session-rows.js';
import type { SessionListProps } from './views.js';

const PAGE_SIZE = 50;

/** The values that filters compare are kept whole. */
function rowOf(session: ListedSession, clock: Clock): SessionRow {
  const { name, project, agent, models, user, branch, started_at, ended_at } = session;
  return {
    name,
    title: brief(session.title, 120),
    project,
    agent,
    models,
    user,
    branch: branch ?? '',
    day: clock.day(started_at),
    lastDay: clock.day(ended_at),
    time: clock.time(started_at),
    duration: timeBetween(started_at, ended_at),
    cost: formatCost(session),
    origin: session.origin?.name ?? undefined,
  };
}

const shortened = (row: SessionRow): SessionRow => ({
  ...row,
  project: brief(row.project, 40),
  user: brief(row.user, 40),
  branch: brief(row.branch, 40),
});

export const sessionDays = (sessions: readonly ListedSession[], clock: Clock) =>
  groupByDay(sessions.map((session) => shortened(rowOf(session, clock))));

export function sessionListParts({ clock }: Site, { sessions, sessionsRevision }: Contents): Part[] {
  const pages = archivePages(paths.sessions(), sessions, PAGE_SIZE).map(({ path, items, pager }) => {
    // The total stands on the first page alone, so that a new session changes no other.
    const count = path === paths.sessions() ? plural(sessions.length, 'session') : 'Older sessions';
    const props: SessionListProps = {
      days: sessionDays(items, clock),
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
  return [...pages, index];
}
