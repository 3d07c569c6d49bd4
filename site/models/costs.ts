import { type Cost, explainMarks, formatCost, sumCosts } from '../../store/base/text/cost.js';
import { formatCompact, formatCount, formatUsd, plural } from '../../store/base/text/format.js';
import { caveatsOf, describeOldPrices } from '../../store/queries/caveats.js';
import type { Figures } from '../../store/queries/figures.js';
import type { ListedSession } from '../../store/queries/sessions.js';
import { stats, statsOverTime } from '../../store/queries/stats.js';
import { type Page, type Part, partOf, type Site } from '../page.js';
import { paths } from '../paths.js';
import { fullDay } from '../text/days.js';
import { describeRange, lastDays, nameOfPeriod, type Range, rangeOf, spendChart, unitFor } from './chart.js';
import type { Contents } from './contents.js';
import { brief, columns, type Fact, formatShare, type Grid, totalTokens } from './elements.js';
import { advicePage, NO_SESSIONS } from './notices.js';
import { activeIn, activeRange, changeFact, typicalFact } from './spend.js';
import type { CostsProps } from './views.js';

type Totals = Awaited<ReturnType<typeof stats>>;

const PERIODS = [
  { text: '7 days', to: 'costs/7-days/', days: 7 },
  { text: '30 days', to: 'costs/30-days/', days: 30 },
  { text: 'All time', to: 'costs/', days: undefined },
];
const RANKINGS = {
  model: 'Model',
  project: 'Project',
  branch: 'Branch',
  user: 'Person',
  agent: 'Agent',
} as const;
const RANKED_ROWS = 8;
const MOST_PERIOD_ROWS = 250;

export function costParts(site: Site, { sessions, sessionsRevision }: Contents): Part[] {
  const active = activeRange(sessions, site.clock);
  if (!active) return [partOf({ path: 'costs/', page: advicePage('Costs', NO_SESSIONS) })];
  return PERIODS.map(({ to: path, days }) => ({
    key: path,
    revision: sessionsRevision,
    async *files() {
      yield { path, page: await costsPage(site, sessions, active, days) };
    },
  }));
}

async function costsPage(
  site: Site,
  all: ListedSession[],
  active: Range,
  days: number | undefined,
): Promise<Page> {
  const { ledger, clock } = site;
  const range = days ? lastDays(days, active.until) : active;
  const filter = days ? range : {};
  const query = { ...filter, timezone: clock.timezone };
  const sessions = days ? activeIn(all, range, clock) : all;
  const totals = await stats(ledger, query);
  const rankings: Grid[] = [];
  for (const by of Object.keys(RANKINGS) as (keyof typeof RANKINGS)[]) {
    rankings.push(ranking(by, await stats(ledger, { ...query, by }), filter));
  }
  const figures: Fact[] = [
    {
      label: 'Spend',
      text: formatCost(totals),
      note: `${formatCompact(totalTokens(totals.tokens))} tokens`,
    },
    await changeFact(site, lastDays(days ?? 30, active.until), days ? 'Change' : 'Change, last 30 days'),
    {
      label: 'Sessions',
      text: formatCount(totals.sessions),
      note: plural(totals.prompts, 'prompt'),
      to: paths.sessions(filter),
    },
    typicalFact(sessions),
  ];
  const props: CostsProps = {
    lede: describeRange(range),
    periods: PERIODS.map(({ text, to, days: own }) => ({ text, to, current: own === days })),
    figures,
    warnings: caveatsOf(totals).map((caveat) => ({ ...caveat, tone: 'waiting' })),
    chartTitle: `By ${unitFor(range)}`,
    chart: await spendChart(site, range),
    rankings,
    cache: cacheFacts(totals),
    costliest: costliest(sessions, site),
    tokens: await tokenTable(site, range, filter, totals),
    method: [
      `Costs are estimates in US dollars, calculated from recorded tokens at list prices as of ${fullDay(totals.prices_as_of)} or at the rates in daybook.yaml.`,
      describeOldPrices(totals),
      explainMarks(totals),
      `None is reported by an agent or taken from a bill. Days are counted in ${clock.timezone}.`,
      'Subagents count within their session, and copied history counts once.',
    ]
      .filter(Boolean)
      .join(' '),
  };
  return { view: 'Costs', title: 'Costs', props };
}

/** The rows add up to the total: those beyond the first few are summed in one. */
function ranking(
  by: keyof typeof RANKINGS,
  { groups, cost_usd: total }: Totals,
  filter: Partial<Range>,
): Grid {
  const share = ({ cost_usd: cost }: Cost) =>
    cost === null || !total ? '' : { text: formatShare(cost / total), share: cost / total };
  const rest = groups.length > RANKED_ROWS + 1 ? groups.slice(RANKED_ROWS) : [];
  const rows: Grid['rows'] = groups
    .slice(0, groups.length - rest.length)
    .map(({ key, sessions, ...cost }) => {
      const to = key === 'unknown' ? undefined : paths.sessions({ [by]: brief(key, 300), ...filter });
      return {
        cells: [{ text: brief(key), to }, formatCount(sessions), formatCost(cost), share(cost)],
      };
    });
  if (rest.length) {
    const cost = sumCosts(rest);
    rows.push({
      cells: [{ text: plural(rest.length, 'other'), style: 'muted' }, '', formatCost(cost), share(cost)],
    });
  }
  const name = RANKINGS[by];
  return {
    caption: `By ${name.toLowerCase()}`,
    columns: columns(`${name}*`, '>Sessions', '>Cost', '>Share'),
    rows,
  };
}

function cacheFacts({ tokens, cache_savings_usd: saved }: Totals): Fact[] {
  const input = tokens.input + tokens.cache_read + tokens.cache_creation;
  return [
    { label: saved < 0 ? 'Lost by caching' : 'Saved by caching', text: formatUsd(Math.abs(saved)) },
    { label: 'Input read from the cache', text: input ? formatShare(tokens.cache_read / input) : '–' },
    { label: 'Tokens read', text: formatCount(tokens.cache_read) },
    { label: 'Tokens written', text: formatCount(tokens.cache_creation) },
  ];
}

function costliest(sessions: readonly ListedSession[], { clock }: Site): Grid {
  const ranked = sessions.toSorted((a, b) => (b.cost_usd ?? 0) - (a.cost_usd ?? 0)).slice(0, 10);
  return {
    caption: 'Costliest sessions',
    cards: true,
    columns: columns('Session*', 'Project', 'Person', 'Started', '>Cost'),
    rows: ranked.map(({ name, title, project, user, started_at, ...cost }) => ({
      cells: [
        { text: brief(title, 120), to: paths.session(name) },
        brief(project, 40),
        brief(user, 40),
        clock.full(started_at),
        formatCost(cost),
      ],
    })),
  };
}

async function tokenTable(
  { ledger, clock }: Site,
  range: Range,
  filter: Partial<Range>,
  totals: Totals,
): Promise<Grid> {
  const by = unitFor(range);
  const { groups } = await statsOverTime(ledger, { ...filter, timezone: clock.timezone, by, split: 'agent' });
  const amounts = ({ tokens, ...cost }: Figures) => [
    ...[tokens.input, tokens.output, tokens.cache_creation, tokens.cache_read, totalTokens(tokens)].map(
      formatCount,
    ),
    formatCost(cost),
  ];
  // Agents get rows of their own where there are several, as long as the page stays small.
  const agents = new Set(groups.flatMap(({ parts }) => parts.map(({ key }) => key)));
  const split =
    agents.size > 1 && groups.reduce((rows, { parts }) => rows + 1 + parts.length, 0) <= MOST_PERIOD_ROWS;
  const rows = groups.toReversed().flatMap((group): Grid['rows'] => [
    {
      cells: [
        { text: nameOfPeriod(group.key, by), to: paths.sessions(rangeOf(group.key, by)) },
        ...amounts(group),
      ],
    },
    ...(split ? group.parts : []).map((part) => ({
      cells: [brief(part.key, 40), ...amounts(part)],
      kind: 'part' as const,
    })),
  ]);
  return {
    caption: `Tokens by ${by}`,
    columns: columns('Period*', '>Input', '>Output', '>Cache write', '>Cache read', '>All tokens', '>Cost'),
    rows: [{ cells: ['Total', ...amounts(totals)], kind: 'total' }, ...rows],
  };
}
