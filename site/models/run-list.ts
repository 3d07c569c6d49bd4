import { formatCost } from '../../store/base/text/cost.js';
import { formatCount, formatDuration, plural } from '../../store/base/text/format.js';
import { decisionCommands } from '../../store/records/runs/approvals.js';
import type { RunSummary } from '../../store/records/runs/run-index.js';
import { fingerprint, type Part, partOf, type Site } from '../page.js';
import { paths } from '../paths.js';
import type { Clock } from '../text/clock.js';
import { runCells, type RunRow, shownOutcome } from '../text/run-rows.js';
import type { Contents } from './contents.js';
import { type Advice, archivePages, brief, columns, type Grid } from './elements.js';
import { advicePage } from './notices.js';
import type { RunListProps } from './views.js';

const PAGE_SIZE = 50;
const MOST_WAITING = 20;
const MOST_QUESTIONS = 5;

const NO_RUNS: Advice = {
  title: 'No runs yet',
  text: 'A push, a schedule or a webhook starts a workflow. To start one by hand, find its id and run it.',
  commands: ['daybook workflow list', 'daybook run ID'],
};

function noteOn({ error, approvals }: RunSummary) {
  const waiting = approvals.find(({ status }) => status === 'waiting');
  if (error ?? waiting) return error ?? waiting?.question;
  const { status, by, comment } =
    approvals.findLast(({ status, pending }) => pending || status === 'rejected') ?? {};
  return (
    status && `${status === 'rejected' ? 'Rejected' : 'Approved'} by ${by}${comment ? `: ${comment}` : ''}`
  );
}

export function runRow(run: RunSummary, clock: Clock): RunRow {
  const note = noteOn(run);
  return {
    id: run.run_id,
    workflow: run.workflow_id,
    outcome: shownOutcome(run),
    trigger: brief(run.trigger, 20),
    day: clock.day(run.started_at),
    time: clock.time(run.started_at),
    duration: run.duration_ms === null ? undefined : formatDuration(run.duration_ms),
    cost: run.usage ? formatCost(run.usage) : undefined,
    note: note ? brief(note, 140) : undefined,
    retryOf: run.parent_run_id ?? undefined,
    retriedBy: run.retried_by ?? undefined,
  };
}

/** `nameOf` gives the words that lead to each run. */
export const runsGrid = (
  runs: readonly RunSummary[],
  clock: Clock,
  nameOf: (run: RunSummary) => string,
): Grid => ({
  caption: 'Runs',
  cards: true,
  columns: columns('Status', 'Run*', 'Trigger', `Started (${clock.timezone})`, '>Duration'),
  rows: runs.map((run) => ({ cells: runCells(runRow(run, clock), brief(nameOf(run), 60)) })),
});

/** Those that have waited longest come first. */
function waitingOf(runs: readonly RunSummary[], clock: Clock): RunListProps['waiting'] {
  const waiting = runs.filter((run) => shownOutcome(run) === 'waiting').toReversed();
  if (waiting.length === 0) return undefined;
  const questionsOf = ({ run_id, workflow_id, approvals }: RunSummary) =>
    approvals
      .filter(({ status }) => status === 'waiting')
      .slice(0, MOST_QUESTIONS)
      .map(({ node, question, asked_at, expires_at }) => ({
        cells: [
          { text: brief(workflow_id, 60), to: paths.run(run_id), note: brief(question ?? '', 200) },
          { text: clock.full(asked_at), note: expires_at ? `until ${clock.full(expires_at)}` : undefined },
          { text: decisionCommands(run_id, node)[0] ?? '', style: 'code' as const },
        ],
      }));
  return {
    grid: {
      caption: 'Waiting for a person',
      cards: true,
      columns: columns('Run and question*', `Asked (${clock.timezone})`, 'To approve'),
      rows: waiting.slice(0, MOST_WAITING).flatMap(questionsOf),
    },
    more:
      waiting.length > MOST_WAITING
        ? { text: `All ${formatCount(waiting.length)}`, to: paths.runs({ outcome: 'waiting' }) }
        : undefined,
  };
}

/** The revisions are getters, since a server lists every part to find one. */
export function runListParts({ clock }: Site, { runs }: Contents): Part[] {
  if (runs.length === 0) return [partOf({ path: paths.runs(), page: advicePage('Runs', NO_RUNS) })];
  const pages = archivePages(paths.runs(), runs, PAGE_SIZE).map(({ path, items, pager }): Part => {
    const isFirst = path === paths.runs();
    const waiting = isFirst ? waitingOf(runs, clock) : undefined;
    // The total stands on the first page alone, so that a new run changes no other.
    const count = isFirst ? plural(runs.length, 'run') : 'Older runs';
    return {
      key: path,
      get revision() {
        return fingerprint([count, items, waiting, pager]);
      },
      files() {
        const props: RunListProps = {
          waiting,
          count,
          runs: runsGrid(items, clock, (run) => run.workflow_id),
          pager,
        };
        return [{ path, page: { view: 'RunList', title: 'Runs', props } }];
      },
    };
  });
  const index: Part = {
    key: paths.runIndex,
    get revision() {
      return fingerprint(pages.map(({ revision }) => revision));
    },
    files: () => [{ path: paths.runIndex, content: JSON.stringify(runs.map((run) => runRow(run, clock))) }],
  };
  return [...pages, index];
}
