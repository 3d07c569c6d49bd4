import { formatCount, plural } from '../../store/base/text/format.js';
import { listWorkflows } from '../../store/queries/workflows.js';
import type { RunSummary } from '../../store/records/runs/run-index.js';
import type { Page, Part, Site } from '../page.js';
import { paths } from '../paths.js';
import { retryMarks, RUN_OUTCOMES, shownOutcome } from '../text/run-rows.js';
import type { Contents } from './contents.js';
import { brief, type Fact, type Value } from './elements.js';
import { spendChart } from './explorer/chart.js';
import { Figures } from './explorer/figures.js';
import { EVERYTHING } from './explorer/question.js';
import { Selection } from './explorer/selection.js';
import { NO_SESSIONS, unreadableAdvice } from './notices.js';
import { readUsage } from './read-usage.js';
import { runRow } from './run-list.js';
import { sessionDays } from './session-list.js';
import type { OverviewProps } from './views.js';

const RECENT_SESSIONS = 12;
const RUNS_IN_SIGHT = 5;
/** More would make the page too large. The group's link leads to all. */
const MOST_RUNS = 100;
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
    runs: [await brokenGroup(site), ...runGroups(contents.runs, site)].filter(
      ({ items }) => items.length > 0,
    ),
    health: healthOf(contents, site),
    problems: [...unreadable.sessions, ...unreadable.runs].slice(0, MOST_PROBLEMS).map(unreadableAdvice),
  };
  return { view: 'Overview', title: 'Overview', props };
}

async function spendOf(site: Site, contents: Contents) {
  const usage = await readUsage(site, contents);
  if (usage.facts.length === 0) return undefined;
  const selection = new Selection(usage, { ...EVERYTHING, period: { last: 30 } });
  const recent = new Figures(selection);
  const ever = new Figures(new Selection(usage, EVERYTHING));
  const figures = [
    recent.spend('Spend, 30 days'),
    recent.change(),
    recent.sessions('Sessions, 30 days'),
    ever.spend('Spend, all time', plural(ever.total.sessions, 'session')),
  ];
  return { figures, chart: spendChart(selection) };
}

const groupOf = (title: string, items: Value[], more: Value, count = items.length) => ({
  title,
  count: count > RUNS_IN_SIGHT ? formatCount(count) : undefined,
  items: items.slice(0, RUNS_IN_SIGHT),
  folded: items.slice(RUNS_IN_SIGHT, MOST_RUNS),
  more,
});

async function brokenGroup({ ledger }: Site) {
  const { workflows } = await listWorkflows(ledger, { committed: true });
  const items = workflows
    .filter(({ valid }) => !valid)
    .map(({ id, errors: [error] }): Value => ({
      text: brief(id),
      to: paths.workflow(id),
      tone: 'failed',
      note: error && brief(`Line ${error.line}: ${error.message}`, 140),
    }));
  return groupOf('Broken workflows', items, { text: 'Workflows', to: 'workflows/' });
}

/** The runs that failed or were interrupted since their workflow last worked. */
function failingRuns(runs: readonly RunSummary[]) {
  const working = new Set<string>();
  return runs.filter(({ workflow_id, outcome, retried_by }) => {
    if (outcome === 'success') working.add(workflow_id);
    return !working.has(workflow_id) && !retried_by && (outcome === 'failed' || outcome === 'interrupted');
  });
}

function runGroups(runs: readonly RunSummary[], { clock }: Site) {
  const waiting = runs.filter((run) => shownOutcome(run) === 'waiting');
  const failing = failingRuns(runs);
  const listed = new Set([...failing, ...waiting]);
  // One workflow's many failures must not push another's out of sight.
  const latest = new Set(new Map(failing.toReversed().map((run) => [run.workflow_id, run])).values());
  failing.sort((a, b) => Number(latest.has(b)) - Number(latest.has(a)));
  const describe = (run: RunSummary): Value => {
    const row = runRow(run, clock);
    const { text, tone } = RUN_OUTCOMES[row.outcome];
    const about = [text, clock.full(run.started_at), retryMarks(row)].filter(Boolean).join(', ');
    return {
      text: brief(row.workflow),
      to: paths.run(row.id),
      tone,
      note: row.note ? `${about}: ${brief(row.note, 100)}` : about,
    };
  };
  const group = (title: string, some: RunSummary[], text: string, filters = {}) =>
    groupOf(title, some.slice(0, MOST_RUNS).map(describe), { text, to: paths.runs(filters) }, some.length);
  return [
    group('Waiting for a person', waiting, 'All waiting', { outcome: 'waiting' }),
    group('Failing', failing, 'All failed runs', { outcome: 'failed' }),
    group('Recent runs', runs.filter((run) => !listed.has(run)).slice(0, RUNS_IN_SIGHT), 'All runs'),
  ];
}

/** Only what the commit itself shows. How one clone stands with its remote is for `daybook status`. */
function healthOf({ head, sessions, runs, unreadable }: Contents, { clock }: Site): Fact[] {
  const damaged = unreadable.sessions.length + unreadable.runs.length;
  const failed = runs.filter(({ outcome }) => outcome === 'failed').length;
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
    { label: 'Runs', text: formatCount(runs.length), to: paths.runs() },
    ...(failed
      ? [{ label: 'Failed runs', text: formatCount(failed), to: paths.runs({ outcome: 'failed' }) }]
      : []),
    { label: 'Commit', text: head.commit.slice(0, 7), style: 'code' },
    { label: `Made (${clock.timezone})`, text: clock.full(head.time) },
  ];
}
