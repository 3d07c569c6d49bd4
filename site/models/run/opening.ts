// The top of a run's page: its status, the reason, and the path that it took.
import { clip } from '../../../store/base/text/clip.js';
import { formatCost } from '../../../store/base/text/cost.js';
import { plural } from '../../../store/base/text/format.js';
import type { graphAsRun } from '../../../store/queries/for-site.js';
import type { Link } from '../../../store/records/workflows/graph.js';
import { fragment, paths } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import { type Advice, brief, type Fact, timeBetween } from '../elements.js';
import { drawGraph, isChain } from '../graph.js';
import { RUN_STATUS } from '../run-list.js';
import { withMarks } from '../spend.js';
import { type Details, STEP_STATUS, stepAnchor } from './steps.js';

export type RunGraph = NonNullable<Awaited<ReturnType<typeof graphAsRun>>>;

const MOST_NOTES = 5;

export function factsOf({ run, retried_by }: Details, clock: Clock): Fact[] {
  const related = (label: string, id: string): Fact => ({
    label,
    text: id,
    to: paths.run(id),
    style: 'code',
  });
  return [
    { label: 'Status', ...RUN_STATUS[run.status] },
    { label: 'Trigger', text: brief([run.event.type, run.event.subtype].filter(Boolean).join(', ')) },
    { label: `Started (${clock.timezone})`, text: clock.full(run.started_at) },
    ...(run.ended_at ? [{ label: 'Duration', text: timeBetween(run.started_at, run.ended_at) }] : []),
    ...(run.usage
      ? [
          {
            label: 'Cost',
            text: formatCost(run.usage),
            note: withMarks(plural(run.usage.model_calls, 'model call'), run.usage),
          },
        ]
      : []),
    ...(run.parent_run_id ? [related('Retries', run.parent_run_id)] : []),
    ...retried_by.slice(-1).map((id) => related('Retried by', id)),
    { label: 'ID', text: run.run_id, style: 'code', copyable: true },
  ];
}

export function adviceOf({ run, attempts, retried_by }: Details): Advice[] {
  const { error, run_id, status } = run;
  const failure = (): Advice[] => {
    if (!error) return [];
    const attempt = attempts.findLast(({ node }) => node === error.node);
    const { tone, text } = RUN_STATUS[status];
    const title = error.node && status === 'failed' ? `${brief(error.node)} failed` : text;
    const link = attempt && { text: 'See the step', to: fragment(stepAnchor(attempt.node, attempt.attempt)) };
    const commands = retried_by.length || tone !== 'failed' ? [] : [`daybook runs retry ${run_id}`];
    return [{ title, text: clip(error.message.trim(), 1500), tone, link, commands }];
  };
  const waits = run.waiting.slice(0, MOST_NOTES).map(({ node, message }): Advice => {
    const commands = ['approve', 'reject'].map((verb) => `daybook runs ${verb} ${run_id}`);
    return {
      title: `${brief(node)} waits for a person`,
      text: clip(message, 800),
      tone: 'waiting',
      commands,
    };
  });
  const warnings = run.warnings
    .slice(0, MOST_NOTES)
    .map((text): Advice => ({ title: 'Warning', text: brief(text, 400), tone: 'waiting' }));
  return [...failure(), ...waits, ...warnings];
}

export async function pathTaken({ run, attempts, events }: Details, { nodes, links }: RunGraph) {
  if (isChain(links)) return undefined;
  const latest = new Map(attempts.map((attempt) => [attempt.node, attempt]));
  const statusOf = (id: string) =>
    latest.get(id)?.status ?? (run.completed.includes(id) ? 'completed' : undefined);
  const traversed = new Set(
    events.flatMap(({ event, data }) =>
      event === 'edge_traversed' ? [JSON.stringify([data?.from, data?.to])] : [],
    ),
  );
  const wasTaken = ({ kind, from, to }: Link) => {
    // A step that a retry took over recorded its edges in the earlier run.
    if (kind === 'edge' && latest.has(from)) return traversed.has(JSON.stringify([from, to]));
    return (
      statusOf(to) !== undefined &&
      (kind === 'fallback' ? statusOf(from) === 'failed' : statusOf(from) !== undefined)
    );
  };
  const boxes = nodes.map(({ id }) => {
    const status = statusOf(id);
    if (!status) return { id, name: id, note: 'Not reached', tone: 'neutral' as const };
    const { text, tone } = STEP_STATUS[status];
    return { id, name: id, note: text, tone, to: fragment(stepAnchor(id, latest.get(id)?.attempt)) };
  });
  return drawGraph(boxes, links, (link) => (wasTaken(link) ? 'taken' : 'untaken'));
}
