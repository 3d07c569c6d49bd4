import { formatCost } from '../../store/base/text/cost.js';
import { formatCount, plural } from '../../store/base/text/format.js';
import { stats } from '../../store/queries/stats.js';
import type { RunSummary } from '../../store/records/runs/run-index.js';
import type { Page, Part, Site } from '../page.js';
import { paths } from '../paths.js';
import { describeRange, lastDays, spendChart } from './chart.js';
import type { Contents } from './contents.js';
import { brief, type Fact, type Value } from './elements.js';
import { NO_SESSIONS, unreadableAdvice } from './notices.js';
import { RUN_STATUS } from './run-list.js';
import { sessionDays } from './session-list.js';
import { activeRange, changeFact, withMarks } from './spend.js';
import type { OverviewProps } from './views.js';

const RECENT_SESSIONS = 12;
const MOST_RUNS = 5;
const MOST_PROBLEMS = 3;

export const overviewPart = (site: Site, contents: Contents): Part => ({
  key: '',
  revision: contents.head.commit + contents.sessionsRevision,
  async *files() {
    yield { path: '', page: await overviewPage(site, contents) };
  },
});

async function overviewPage(site: Site, contents: Contents): Promise<Page> {
  const { sessions, unreadable } = contents;
  const props: OverviewProps = {
    spend: await spendOf(site, contents),
    days: sessionDays(sessions.slice(0, RECENT_SESSIONS), site.clock),
    empty: sessions.length ? undefined : NO_SESSIONS,
    runs: runGroups(contents.runs, site),
    health: healthOf(contents, site),
    problems: [...unreadable.sessions, ...unreadable.runs].slice(0, MOST_PROBLEMS).map(unreadableAdvice),
  };
  return { view: 'Overview', title: 'Overview', props };
}

async function spendOf(site: Site, { sessions }: Contents) {
  const active = activeRange(sessions, site.clock);
  if (!active) return undefined;
  const range = lastDays(30, active.until);
  const recent = await stats(site.ledger, { ...range, timezone: site.clock.timezone });
  const ever = await stats(site.ledger, {});
  const figures: Fact[] = [
    {
      label: 'Spend, 30 days',
      text: formatCost(recent),
      note: withMarks(describeRange(range), recent),
      to: 'costs/30-days/',
    },
    await changeFact(site, range, 'Change'),
    {
      label: 'Sessions, 30 days',
      text: formatCount(recent.sessions),
      note: plural(recent.prompts, 'prompt'),
      to: paths.sessions(range),
    },
    {
      label: 'Spend, all time',
      text: formatCost(ever),
      note: withMarks(plural(ever.sessions, 'session'), ever),
      to: 'costs/',
    },
  ];
  return { figures, chart: await spendChart(site, range) };
}

/** A workflow is failing while the last of its runs that succeeded, failed or was interrupted did not succeed. */
function runGroups(runs: readonly RunSummary[], { clock }: Site) {
  const decided = runs.filter(({ status }) => ['success', 'failed', 'interrupted'].includes(status));
  const latest = new Map(decided.toReversed().map((run) => [run.workflow_id, run]));
  const failing = decided.filter((run) => latest.get(run.workflow_id) === run && run.status !== 'success');
  const waiting = runs.filter(({ status }) => status === 'paused');
  const listed = new Set([...failing, ...waiting]);
  const describe = ({ run_id, workflow_id, status, started_at, error }: RunSummary): Value => ({
    text: brief(workflow_id),
    to: paths.run(run_id),
    tone: RUN_STATUS[status].tone,
    note: `${RUN_STATUS[status].text}, ${clock.full(started_at)}${error ? `: ${brief(error, 100)}` : ''}`,
  });
  const groups = {
    'Waiting for a person': waiting,
    Failing: failing,
    'Recent runs': runs.filter((run) => !listed.has(run)),
  };
  return Object.entries(groups).flatMap(([title, runs]) =>
    runs.length ? [{ title, items: runs.slice(0, MOST_RUNS).map(describe) }] : [],
  );
}

/** Only what the commit itself shows. How one clone stands with its remote is for `daybook status`. */
function healthOf({ head, sessions, runs, unreadable }: Contents, { clock }: Site): Fact[] {
  const damaged = unreadable.sessions.length + unreadable.runs.length;
  const partial = sessions.filter(({ status }) => status === 'partial').length;
  return [
    {
      label: 'Records',
      ...(damaged
        ? { text: `${formatCount(damaged)} unreadable`, tone: 'failed' }
        : { text: 'None unreadable', tone: 'passed' }),
    },
    {
      label: 'Sessions',
      text: formatCount(sessions.length),
      note: partial ? `${formatCount(partial)} partial` : undefined,
    },
    { label: 'Runs', text: formatCount(runs.length) },
    { label: 'Commit', text: head.commit.slice(0, 7), style: 'code' },
    { label: `Made (${clock.timezone})`, text: clock.full(head.time) },
  ];
}
