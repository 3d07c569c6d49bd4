// A run as a row of a list. Pages and the browser's filters both use this, so that they agree.
import type { Approval, RunOutcome } from '../../store/records/runs/approvals.js';
import type { Tone, Value } from '../models/elements.js';
import { paths } from '../paths.js';
import { fullDay } from './days.js';

/** A run that waits for a person is `waiting`, so `paused` is left for one whose answer waits for an engine. */
export type ShownOutcome = RunOutcome | 'waiting';

export const RUN_OUTCOMES: Record<ShownOutcome, { text: string; tone: Tone }> = {
  queued: { text: 'Queued', tone: 'neutral' },
  running: { text: 'Running', tone: 'running' },
  waiting: { text: 'Waiting', tone: 'waiting' },
  paused: { text: 'Answered', tone: 'neutral' },
  success: { text: 'Succeeded', tone: 'passed' },
  rejected: { text: 'Rejected', tone: 'rejected' },
  failed: { text: 'Failed', tone: 'failed' },
  cancelled: { text: 'Cancelled', tone: 'neutral' },
  dropped: { text: 'Dropped', tone: 'neutral' },
  interrupted: { text: 'Interrupted', tone: 'failed' },
};

export const shownOutcome = (run: { outcome: RunOutcome; approvals: readonly Approval[] }): ShownOutcome =>
  run.approvals.some(({ status }) => status === 'waiting') ? 'waiting' : run.outcome;

/** What the browser filters. An absent field is left out, since the file holds every run. */
export interface RunRow {
  id: string;
  workflow: string;
  outcome: ShownOutcome;
  trigger: string;
  /** In the site's zone, as YYYY-MM-DD. */
  day: string;
  time: string;
  duration?: string;
  cost?: string;
  /** Its error, its question or the answer to that. */
  note?: string;
  retryOf?: string;
  retriedBy?: string;
}

const SHORT_ID = 8;

export const retryMarks = ({ retryOf, retriedBy }: RunRow) =>
  [
    retryOf && `retry of ${retryOf.slice(0, SHORT_ID)}`,
    retriedBy && `retried as ${retriedBy.slice(0, SHORT_ID)}`,
  ]
    .filter(Boolean)
    .join(', ');

/** Status, run, trigger, start and duration. `name` leads to the run's page. */
export const runCells = (run: RunRow, name = run.workflow): Value[] => [
  RUN_OUTCOMES[run.outcome],
  { text: name, to: paths.run(run.id), note: run.note },
  { text: run.trigger, note: retryMarks(run) || undefined },
  { text: `${fullDay(run.day)}, ${run.time}` },
  { text: run.duration ?? '', note: run.cost },
];
