import { formatCost } from '../../store/base/text/cost.js';
import { formatDuration, plural } from '../../store/base/text/format.js';
import type { RunStatus } from '../../store/records/runs/format.js';
import type { RunSummary } from '../../store/records/runs/run-index.js';
import { fingerprint, type Part, partOf, type Site } from '../page.js';
import { paths } from '../paths.js';
import type { Clock } from '../text/clock.js';
import type { Contents } from './contents.js';
import { type Advice, archivePages, brief, columns, type Grid, type Tone } from './elements.js';
import { advicePage } from './notices.js';

const PAGE_SIZE = 50;
const MOST_WAITING = 20;

export const RUN_STATUS: Record<RunStatus, { text: string; tone: Tone }> = {
  queued: { text: 'Queued', tone: 'neutral' },
  running: { text: 'Running', tone: 'running' },
  paused: { text: 'Waiting', tone: 'waiting' },
  success: { text: 'Succeeded', tone: 'passed' },
  failed: { text: 'Failed', tone: 'failed' },
  cancelled: { text: 'Cancelled', tone: 'neutral' },
  dropped: { text: 'Dropped', tone: 'neutral' },
  interrupted: { text: 'Interrupted', tone: 'failed' },
};

const NO_RUNS: Advice = {
  title: 'No runs yet',
  text: 'A push, a schedule or a webhook starts a workflow. To start one by hand, find its id and run it.',
  commands: ['daybook workflow list', 'daybook run ID'],
};

/** `nameOf` gives the words that lead to each run. */
export const runsGrid = (
  runs: readonly RunSummary[],
  clock: Clock,
  nameOf: (run: RunSummary) => string,
): Grid => ({
  caption: 'Runs',
  cards: true,
  columns: columns('Status', 'Run*', 'Trigger', `Started (${clock.timezone})`, '>Duration'),
  rows: runs.map((run) => ({
    cells: [
      RUN_STATUS[run.status],
      {
        text: brief(nameOf(run), 60),
        to: paths.run(run.run_id),
        note: run.error ? brief(run.error, 140) : undefined,
      },
      brief(run.trigger, 20),
      clock.full(run.started_at),
      {
        text: run.duration_ms === null ? '' : formatDuration(run.duration_ms),
        note: run.usage ? formatCost(run.usage) : undefined,
      },
    ],
  })),
});

const waitingGrid = (runs: readonly RunSummary[], clock: Clock): Grid => ({
  caption: 'Waiting for a person',
  cards: true,
  columns: columns('Status', 'Run*', 'Started', 'To continue it'),
  rows: runs.slice(-MOST_WAITING).map(({ run_id, workflow_id, status, started_at }) => ({
    cells: [
      RUN_STATUS[status],
      { text: brief(workflow_id, 60), to: paths.run(run_id) },
      clock.full(started_at),
      { text: `daybook runs approve ${run_id}`, style: 'code' },
    ],
  })),
});

export function runListParts({ clock }: Site, { runs }: Contents): Part[] {
  if (runs.length === 0) return [partOf({ path: 'runs/', page: advicePage('Runs', NO_RUNS) })];
  return archivePages('runs/', runs, PAGE_SIZE).map(({ path, items, pager }) => {
    const isFirst = path === 'runs/';
    const waiting = isFirst ? runs.filter(({ status }) => status === 'paused') : [];
    const heading = { title: 'Runs', lede: isFirst ? plural(runs.length, 'run') : 'Older runs' };
    return {
      key: path,
      revision: fingerprint([heading, items, waiting, pager]),
      files() {
        const all = runsGrid(items, clock, (run) => run.workflow_id);
        const grids = waiting.length ? [waitingGrid(waiting, clock), { ...all, caption: 'All runs' }] : [all];
        return [
          { path, page: { view: 'Listing', title: 'Runs', props: { heading, advice: [], grids, pager } } },
        ];
      },
    };
  });
}
