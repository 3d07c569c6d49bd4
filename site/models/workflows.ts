import { formatCost } from '../../store/base/text/cost.js';
import { formatCount, formatDuration, plural } from '../../store/base/text/format.js';
import { pathRevisions } from '../../store/queries/for-site.js';
import { runStats } from '../../store/queries/runs.js';
import { listWorkflows, showWorkflow } from '../../store/queries/workflows.js';
import type { NodeStatus, RunSummary } from '../../store/records/runs/run-index.js';
import { arrowsOf, linksOf } from '../../store/records/workflows/graph.js';
import { fingerprint, type Part, partOf, type Site, type SiteFile } from '../page.js';
import { fragment, paths } from '../paths.js';
import { markupFor } from '../text/markup.js';
import { RUN_OUTCOMES, shownOutcome } from '../text/run-rows.js';
import { Attachments } from './attachments.js';
import type { Contents } from './contents.js';
import type { History } from './drawings.js';
import { type Advice, brief, columns, type Fact, formatShare, type Value } from './elements.js';
import { drawGraph } from './graph.js';
import { listingParts } from './listing.js';
import { runsGrid } from './run-list.js';
import { stepAnchor, stepStatus } from './run/steps.js';
import { withMarks } from './spend.js';
import type { ListingProps, WorkflowProps } from './views.js';

type Workflow = Awaited<ReturnType<typeof listWorkflows>>['workflows'][number];
type Stats = Awaited<ReturnType<typeof runStats>>['workflows'][number];

const RECENT_RUNS = 20;
const MOST_STEPS = 20;
const MOST_ERRORS = 10;

const NO_WORKFLOWS: Advice = {
  title: 'No workflows yet',
  text: 'A workflow is a YAML file in the ledger. Start one from a template.',
  commands: ['daybook workflow new hello'],
};

const stateOf = ({ valid, enabled }: Workflow): Value =>
  !valid
    ? { text: 'Broken', tone: 'failed' }
    : enabled
      ? { text: 'Enabled', tone: 'passed' }
      : { text: 'Disabled', tone: 'neutral' };
const triggersOf = ({ triggers }: Workflow, length: number) =>
  brief(triggers.map(({ summary }) => summary).join(', '), length);
const successOf = (stats?: Stats) =>
  typeof stats?.success_rate === 'number' ? formatShare(stats.success_rate) : '–';
const durationOf = (milliseconds?: number | null) =>
  typeof milliseconds === 'number' ? formatDuration(milliseconds) : '–';

export async function workflowParts(site: Site, contents: Contents): Promise<Part[]> {
  const { ledger } = site;
  const { workflows } = await listWorkflows(ledger, { committed: true });
  const statsOf = new Map((await runStats(ledger, {})).workflows.map((stats) => [stats.workflow_id, stats]));
  const revisions = await pathRevisions(ledger, { paths: workflows.map(({ path }) => path) });
  const recentOf = (id: string) =>
    contents.runs.filter(({ workflow_id }) => workflow_id === id).slice(0, RECENT_RUNS);

  const list = listingParts('workflows/', NO_WORKFLOWS, {
    caption: 'Workflows',
    cards: true,
    columns: columns('State', 'Workflow*', 'Starts on', 'Last run', '>Record'),
    rows: workflows.map((workflow) => {
      const stats = statsOf.get(workflow.id);
      const [last] = recentOf(workflow.id);
      const note = workflow.description ? brief(workflow.description, 140) : undefined;
      return {
        cells: [
          stateOf(workflow),
          { text: brief(workflow.name), to: paths.workflow(workflow.id), note },
          triggersOf(workflow, 40),
          last ? { ...RUN_OUTCOMES[shownOutcome(last)], to: paths.run(last.run_id) } : '',
          stats
            ? `${plural(stats.runs, 'run')}, ${formatCount(stats.statuses.failed)} failed${stats.rejected ? `, ${formatCount(stats.rejected)} rejected` : ''}${stats.usage ? `, ${formatCost(stats.usage)}` : ''}`
            : '',
        ],
      };
    }),
  });
  const pages = workflows.map((workflow, at): Part => {
    const stats = statsOf.get(workflow.id);
    const recent = recentOf(workflow.id);
    return {
      key: paths.workflow(workflow.id),
      revision: fingerprint([workflow, revisions[at], stats, recent]),
      async *files() {
        yield* await workflowFiles(site, workflow, stats, recent);
      },
    };
  });
  const removed = [...statsOf.keys()].filter((id) => !workflows.some((workflow) => workflow.id === id));
  return [...list, ...pages, ...removed.map((id) => removedPart(site, id, recentOf(id)))];
}

/** A workflow that was removed keeps a page, because its runs still link to it. */
function removedPart({ clock }: Site, id: string, recent: RunSummary[]): Part {
  const advice = {
    title: 'This workflow is not in the ledger',
    text: 'It was removed, or has not been committed. Each run shows the definition that it ran.',
  };
  const props: ListingProps = {
    heading: { title: brief(id) },
    advice: [advice],
    grids: [runsGrid(recent, clock, (run) => run.run_id)],
    pager: {},
  };
  return partOf({ path: paths.workflow(id), page: { view: 'Listing', title: brief(id), props } });
}

async function workflowFiles(
  site: Site,
  workflow: Workflow,
  stats: Stats | undefined,
  recent: RunSummary[],
): Promise<SiteFile[]> {
  const { id, description, errors, approval } = workflow;
  const { definition, source } = await showWorkflow(site.ledger, { id, committed: true });
  const path = paths.workflow(id);
  const title = brief(workflow.name);
  const attachments = new Attachments(path, markupFor());
  const nodes = definition?.graph.nodes ?? [];
  const facts: Fact[] = [
    { label: 'State', ...stateOf(workflow) },
    ...(definition ? [{ label: 'Starts on', text: triggersOf(workflow, 300) }] : []),
    ...(approval && approval.status !== 'unapproved' ? [{ label: 'Approval', text: approval.status }] : []),
    ...(stats?.usage
      ? [
          {
            label: 'Cost',
            text: formatCost(stats.usage),
            note: withMarks(`in ${plural(stats.runs, 'run')}`, stats.usage),
          },
        ]
      : []),
    { label: 'ID', text: brief(id), style: 'code', copyable: true },
  ];
  const problems = errors.slice(0, MOST_ERRORS).map(({ file, line, message, fix }): Advice => ({
    title: brief(`${file}:${line}`, 160),
    text: `${brief(message, 300)}\n${brief(fix, 300)}`,
    tone: 'failed',
  }));
  const noRuns = { title: 'It has not run yet', text: 'Start it by hand.', commands: [`daybook run ${id}`] };
  const props: WorkflowProps = {
    heading: {
      title,
      lede: description ? brief(description, 400) : undefined,
      trail: [{ text: 'Workflows', to: 'workflows/' }],
      about: 'Workflow',
    },
    facts,
    advice: definition && !stats ? [noRuns] : problems,
    figures: stats && figuresOf(stats, site),
    graph: definition
      ? await drawGraph(
          nodes.map(({ id, type }) => ({ id, name: id, note: type })),
          arrowsOf(linksOf(definition)),
        )
      : undefined,
    history:
      recent.length > 0
        ? historyOf(
            nodes.map((node) => node.id),
            recent.toReversed(),
            site,
          )
        : undefined,
    runs:
      recent.length > 0
        ? {
            grid: runsGrid(recent.slice(0, 10), site.clock, (run) => run.run_id),
            more: { text: 'All its runs', to: paths.runs({ workflow: id }) },
          }
        : undefined,
    definition: source
      ? attachments.panel(source, {
          language: 'yaml',
          label: `${workflow.path}/workflow.yaml`,
          budget: 24_000,
        })
      : undefined,
  };
  return [{ path, page: { view: 'Workflow', title, props } }, ...attachments.files];
}

const figuresOf = (stats: Stats, { clock }: Site): Fact[] => [
  {
    label: 'Runs',
    text: formatCount(stats.runs),
    to: paths.runs({ workflow: stats.workflow_id }),
    note: `the last on ${clock.full(stats.last_started_at)}`,
  },
  {
    label: 'Succeeded',
    text: successOf(stats),
    to: paths.runs({ workflow: stats.workflow_id, outcome: 'success' }),
    note:
      plural(stats.statuses.failed, 'failure') +
      (stats.rejected ? `; ${formatCount(stats.rejected)} rejected, and not counted` : ''),
  },
  { label: 'Median duration', text: durationOf(stats.median_duration_ms) },
  { label: '90th percentile', text: durationOf(stats.p90_duration_ms) },
];

/** Steps down and runs across, oldest first, so that a flaky step stands out. */
function historyOf(steps: string[], runs: RunSummary[], { clock }: Site): History {
  const cell = ({ text, tone }: Value, to: string) => ({ text, tone, to });
  const statusIn = ({ nodes }: RunSummary, step: string): NodeStatus | undefined =>
    Object.hasOwn(nodes, step) ? nodes[step] : undefined;
  const isTroubled = (step: string) => runs.some((run) => statusIn(run, step) === 'failed');
  const shown = [...new Set([...steps.filter(isTroubled), ...steps])].slice(0, MOST_STEPS);
  const rows = steps
    .filter((step) => shown.includes(step))
    .map((step) => ({
      name: brief(step, 40),
      cells: runs.map((run) => {
        const status = statusIn(run, step);
        return (
          status && cell(stepStatus(step, status, run), paths.run(run.run_id) + fragment(stepAnchor(step)))
        );
      }),
    }));
  return {
    times: runs.map(({ started_at }) => clock.full(started_at)),
    rows: [
      {
        name: 'Whole run',
        cells: runs.map((run) => cell(RUN_OUTCOMES[shownOutcome(run)], paths.run(run.run_id))),
      },
      ...rows,
    ],
    note:
      rows.length < steps.length
        ? `${rows.length} of ${plural(steps.length, 'step')}, with those that failed.`
        : undefined,
  };
}
