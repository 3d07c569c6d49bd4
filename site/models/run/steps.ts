// A run's attempts: each with its error, log, output and input, and all of them on a timeline.
import { isObject, type Json, type JsonObject } from '../../../store/base/json.js';
import { formatCost } from '../../../store/base/text/cost.js';
import { formatDuration } from '../../../store/base/text/format.js';
import type { runDetails } from '../../../store/queries/runs.js';
import type { Attempt } from '../../../store/records/runs/attempts.js';
import { fragment, paths } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import type { Attachments } from '../attachments.js';
import { brief, columns, type Grid, type Panel, timeBetween, type Tone } from '../elements.js';
import type { ShownAttempt } from './items.js';

export type Details = Awaited<ReturnType<typeof runDetails>>;

const MOST_TIMELINE_ROWS = 60;
/** The fields of an output that hold running text, which reads badly as JSON. */
const TEXT_FIELDS = {
  result: 'Result',
  text: 'Text',
  body: 'Body',
  stdout: 'Standard output',
  stderr: 'Standard error',
};

const STEP_STATUS: Record<Attempt['status'], { text: string; tone: Tone }> = {
  running: { text: 'Running', tone: 'running' },
  waiting: { text: 'Waiting', tone: 'waiting' },
  completed: { text: 'Done', tone: 'passed' },
  failed: { text: 'Failed', tone: 'failed' },
  skipped: { text: 'Skipped', tone: 'neutral' },
  cancelled: { text: 'Cancelled', tone: 'neutral' },
};

/** An approval that somebody has answered shows that answer, also before an engine has carried it out. */
export function stepStatus(
  node: string,
  status: Attempt['status'],
  { outcome, approvals }: Pick<Details, 'outcome' | 'approvals'>,
): { text: string; tone: Tone } {
  // A parallel node stays open while its branches wait.
  if (status === 'running' && outcome === 'paused') return STEP_STATUS.waiting;
  const answer =
    status === 'completed' || status === 'waiting'
      ? approvals.find((each) => each.node === node)?.status
      : undefined;
  if (answer === 'rejected') return { text: 'Rejected', tone: 'rejected' };
  return answer === 'approved' ? { text: 'Approved', tone: 'passed' } : STEP_STATUS[status];
}

export const stepAnchor = (node: string, attempt = 1) => `step-${node}${attempt > 1 ? `.${attempt}` : ''}`;

/** For a step that a retry took over, which has no attempt in this run. */
export const statusInState = (run: Details['run'], node: string) =>
  (['completed', 'skipped', 'failed'] as const).find((status) => run[status].includes(node));

export const valuePanel = (attachments: Attachments, value: Json, label?: string) =>
  typeof value === 'string'
    ? attachments.panel(value, { label })
    : attachments.panel(JSON.stringify(value, null, 2), { label, language: 'json' });

const isEmpty = (value: Json) => value === null || (isObject(value) && Object.keys(value).length === 0);

function outputPanels(attachments: Attachments, output: Json, log: string | null): Panel[] {
  if (!isObject(output)) return isEmpty(output) ? [] : [valuePanel(attachments, output, 'Output')];
  const rest = { ...output };
  const texts = Object.entries(TEXT_FIELDS).flatMap(([field, label]) => {
    const text = output[field];
    if (typeof text !== 'string') return [];
    delete rest[field];
    const isRepeated = field.startsWith('std')
      ? log?.includes(text)
      : field === 'text' && text === output.result;
    return text && !isRepeated ? [valuePanel(attachments, text, label)] : [];
  });
  if (rest.exit_code === 0) delete rest.exit_code;
  return isEmpty(rest) ? texts : [...texts, valuePanel(attachments, rest, 'Output')];
}

/** `outputs` are the nodes' whole outputs, which belong to their last attempts. */
export function stepsOf(
  details: Details,
  outputs: Map<string, JsonObject>,
  attachments: Attachments,
): ShownAttempt[] {
  const { attempts, run } = details;
  const lastAttempt = new Map(attempts.map(({ node, attempt }) => [node, attempt]));
  const tried = attempts.map(({ node, type, attempt, status, error, log, verdict, ...step }) => {
    const count = lastAttempt.get(node) ?? 1;
    const output = (attempt === count && outputs.get(node)) || step.output;
    const exitCode = isObject(output) && typeof output.exit_code === 'number' ? output.exit_code : 0;
    const settings = { Input: step.input, Settings: step.config };
    return {
      anchor: stepAnchor(node, attempt),
      name: brief(node),
      about: brief(
        [
          type,
          count > 1 && `attempt ${attempt} of ${count}`,
          verdict && type !== 'approval' && `chose ${verdict}`,
          step.usage && formatCost(step.usage),
        ]
          .filter(Boolean)
          .join(' · '),
      ),
      status: stepStatus(node, status, details),
      sessions: step.sessions.map((name) => ({ text: name, to: paths.session(name) })),
      exit: exitCode ? `exit ${exitCode}` : undefined,
      duration: timeBetween(step.started_at, step.ended_at),
      open: status === 'failed' || status === 'running' || exitCode !== 0,
      panels: [
        ...(error ? [attachments.panel(error, { label: 'Error', role: 'error' })] : []),
        ...(log ? [attachments.log(log, `${brief(node, 60)}.${attempt}.log`)] : []),
        ...outputPanels(attachments, output, log),
      ],
      settings: Object.entries(settings).flatMap(([label, value]) =>
        isEmpty(value) ? [] : [valuePanel(attachments, value, label)],
      ),
    };
  });
  const reused = (run.reused ?? []).filter((node) => !lastAttempt.has(node));
  const takenOver = reused.map((node) => ({
    anchor: stepAnchor(node),
    name: brief(node),
    about: 'taken over from the earlier run',
    status: stepStatus(node, statusInState(run, node) ?? 'completed', details),
    panels: outputPanels(attachments, outputs.get(node) ?? null, null),
    settings: [],
    sessions: [],
    exit: undefined,
    duration: undefined,
    open: false,
  }));
  return [...takenOver, ...tried];
}

export function timelineOf(details: Details, clock: Clock): Grid | undefined {
  const { attempts, run } = details;
  if (attempts.length < 2) return undefined;
  const spans = attempts.map(
    ({ started_at, ended_at }) => [Date.parse(started_at), Date.parse(ended_at ?? run.updated_at)] as const,
  );
  const start = spans.reduce((earliest, [from]) => Math.min(earliest, from), Infinity);
  const length = spans.reduce((longest, [, to]) => Math.max(longest, to - start), 1);
  const rows: Grid['rows'] = attempts
    .slice(0, MOST_TIMELINE_ROWS)
    .map(({ node, attempt, status, started_at, ended_at }, at) => {
      const [from = start, to = start] = spans[at] ?? [];
      const { tone } = stepStatus(node, status, details);
      return {
        cells: [
          {
            text: brief(node, 32) + (attempt > 1 ? ` (${attempt})` : ''),
            tone,
            to: fragment(stepAnchor(node, attempt)),
          },
          { text: clock.seconds(started_at), style: 'muted' },
          {
            text: '',
            tone,
            offset: Math.min(0.995, (from - start) / length),
            share: Math.max(0.001, (to - from) / length),
          },
          ended_at ? formatDuration(to - from) : '',
        ],
      };
    });
  if (rows.length < attempts.length)
    rows.push({ cells: [{ text: `${attempts.length - rows.length} more`, style: 'muted' }, '', '', ''] });
  return {
    caption: 'Timeline',
    columns: columns('Step', 'Started', `Over ${formatDuration(length)}*`, '>Took'),
    rows,
  };
}
