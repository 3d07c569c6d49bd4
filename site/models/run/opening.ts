// The top of a run's page: its status, the reason, and the path that it took.
import type { JsonObject } from '../../../store/base/json.js';
import { clip } from '../../../store/base/text/clip.js';
import { formatCost } from '../../../store/base/text/cost.js';
import { plural } from '../../../store/base/text/format.js';
import type { graphAsRun } from '../../../store/queries/for-site.js';
import { type Approval, decisionCommands, describeApproval } from '../../../store/records/runs/approvals.js';
import { arrowsOf, groupLinks, linksTaken } from '../../../store/records/workflows/graph.js';
import { fragment, paths } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import { RUN_OUTCOMES, shownOutcome } from '../../text/run-rows.js';
import { type Advice, brief, type Fact, timeBetween } from '../elements.js';
import { drawGraph, isChain } from '../graph.js';
import { withMarks } from '../spend.js';
import { type Details, statusInState, stepAnchor, stepStatus } from './steps.js';

export type RunGraph = NonNullable<Awaited<ReturnType<typeof graphAsRun>>>;

const MOST_NOTES = 5;
const MOST_APPROVALS = 20;
/** For all their questions, and again for all their comments, in characters. */
const APPROVALS_LENGTH = 6000;

export function factsOf(details: Details, clock: Clock): Fact[] {
  const { run, retried_by } = details;
  const related = (label: string, id: string): Fact => ({
    label,
    text: id,
    to: paths.run(id),
    style: 'code',
  });
  return [
    { label: 'Status', ...RUN_OUTCOMES[shownOutcome(details)] },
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
    ...(run.parent_run_id ? [related('Retry of', run.parent_run_id)] : []),
    ...retried_by.slice(-1).map((id) => related('Retried as', id)),
    { label: 'ID', text: run.run_id, style: 'code', copyable: true },
  ];
}

const APPROVAL_TONES = {
  waiting: 'waiting',
  approved: 'passed',
  rejected: 'rejected',
  expired: 'failed',
  unanswered: 'neutral',
} as const;

function approvalAdvice(runId: string, approval: Approval, clock: Clock, length: number): Advice {
  const { node, status, question, comment, expires_at, pending } = approval;
  const showTime = (time: string) => `${clock.full(time)} ${clock.timezone}`;
  const isAnswered = status === 'approved' || status === 'rejected';
  const lines = [
    question && `Question: ${clip(question, length)}`,
    comment && `Comment: ${clip(comment, length)}`,
    isAnswered && expires_at && `The deadline was ${showTime(expires_at)}.`,
    pending && 'No engine has carried that out yet.',
  ];
  return {
    title: brief(describeApproval(approval, showTime), 240).replace(/\.$/, ''),
    text: lines.filter(Boolean).join('\n'),
    tone: APPROVAL_TONES[status],
    commands: status === 'waiting' ? decisionCommands(runId, node) : [],
  };
}

export function adviceOf({ run, attempts, retried_by, approvals }: Details, clock: Clock): Advice[] {
  const { error, run_id, status } = run;
  const failure = (): Advice[] => {
    if (!error) return [];
    const attempt = attempts.findLast(({ node }) => node === error.node);
    const { tone, text } = RUN_OUTCOMES[status];
    const title = error.node && status === 'failed' ? `${brief(error.node)} failed` : text;
    const link = attempt && { text: 'See the step', to: fragment(stepAnchor(attempt.node, attempt.attempt)) };
    const commands = retried_by.length || tone !== 'failed' ? [] : [`daybook runs retry ${run_id}`];
    return [{ title, text: clip(error.message.trim(), 1500), tone, link, commands }];
  };
  const asked = approvals
    .toSorted((a, b) => Number(b.status === 'waiting') - Number(a.status === 'waiting'))
    .slice(0, MOST_APPROVALS)
    .map((approval, _, { length }) =>
      approvalAdvice(run_id, approval, clock, Math.floor(APPROVALS_LENGTH / length)),
    );
  const warnings = run.warnings
    .slice(0, MOST_NOTES)
    .map((text): Advice => ({ title: 'Warning', text: brief(text, 400), tone: 'waiting' }));
  return [...failure(), ...asked, ...warnings];
}

/** `outputs` are the nodes' whole outputs, whose verdicts say where each led. */
export async function pathTaken(
  details: Details,
  { nodes, links }: RunGraph,
  outputs: Map<string, JsonObject>,
) {
  const { run, attempts } = details;
  const arrows = arrowsOf(links);
  if (isChain(arrows)) return undefined;
  const latest = new Map(attempts.map((attempt) => [attempt.node, attempt]));
  const statusOf = (id: string) => latest.get(id)?.status ?? statusInState(run, id);
  const outgoing = groupLinks(links, 'from');
  const taken = new Set([
    ...links.filter(({ kind, from }) => kind === 'branch' && statusOf(from)),
    ...nodes.flatMap((node) =>
      linksTaken(node, outgoing.get(node.id) ?? [], outputs.get(node.id), run.failed.includes(node.id)),
    ),
  ]);
  const boxes = nodes.map(({ id }) => {
    const status = statusOf(id);
    if (!status) return { id, name: id, note: 'Not reached', tone: 'neutral' as const };
    const { text, tone } = stepStatus(id, status, details);
    const note = latest.has(id) ? text : `${text} earlier`;
    return { id, name: id, note, tone, to: fragment(stepAnchor(id, latest.get(id)?.attempt)) };
  });
  return drawGraph(boxes, arrows, (arrow) =>
    arrow.links.some((link) => taken.has(link)) ? 'taken' : 'untaken',
  );
}
