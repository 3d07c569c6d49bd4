// A session's title, facts and warnings, which stand on each of its pages.
import { describeMarks, formatCost } from '../../../store/base/text/cost.js';
import { formatCompact, plural } from '../../../store/base/text/format.js';
import type { ShownSession } from '../../../store/queries/session.js';
import { paths } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import {
  type Advice,
  brief,
  type Fact,
  type Heading,
  timeBetween,
  totalTokens,
  type Value,
} from '../elements.js';

const MOST_RUNS = 3;

const OUTCOMES = {
  success: { text: 'Succeeded', tone: 'passed' },
  partial: { text: 'Partly done', tone: 'waiting' },
  failed: { text: 'Failed', tone: 'failed' },
} satisfies Record<string, Value>;

export function openingOf({ session, summary, runs }: ShownSession, clock: Clock) {
  const { project, agent, user, branch, models, origin, started_at, ended_at } = session;
  const filter = (name: string, value: string): Value => ({
    text: brief(value, 60),
    to: paths.sessions({ [name]: brief(value, 300) }),
  });
  const heading: Heading = {
    title: brief(session.title, 200) || 'Untitled session',
    trail: [
      { text: 'Sessions', to: paths.sessions() },
      { text: brief(project), to: paths.project(project) },
    ],
    about: `Session · ${brief(project)} · ${clock.full(started_at)}`,
  };
  const facts: (Fact | false)[] = [
    summary.outcome !== null && { label: 'Outcome', ...OUTCOMES[summary.outcome] },
    { label: `Started (${clock.timezone})`, text: clock.full(started_at) },
    { label: 'Duration', text: timeBetween(started_at, ended_at) },
    { label: 'Person', ...filter('user', user) },
    { label: 'Agent', ...filter('agent', agent) },
    models.length > 0 && {
      label: models.length > 1 ? 'Models' : 'Model',
      text: brief(models.join(', '), 120),
    },
    !!branch && { label: 'Branch', ...filter('branch', branch) },
    session.model_calls > 0 && { label: 'Tokens', text: formatCompact(totalTokens(session.tokens)) },
    { label: 'Cost', text: formatCost(session), note: describeMarks(session) || undefined },
    !!origin?.name && { label: 'Continues', text: 'An earlier session', to: paths.session(origin.name) },
    ...runs.slice(-MOST_RUNS).map(({ run_id, workflow_id }) => ({
      label: 'Run',
      text: brief(workflow_id),
      note: brief(run_id, 8),
      to: paths.run(run_id),
    })),
    { label: 'ID', text: session.short_id, style: 'code', copyable: true },
  ];
  return { heading, facts: facts.filter((fact) => fact !== false), warnings: warningsOf(session) };
}

function warningsOf({ status, counts }: ShownSession['session']): Advice[] {
  if (status !== 'partial') return [];
  const lost = plural(counts.damaged_records + counts.oversized_records, 'record');
  const text = `The agent's transcript held ${lost} that could not be read or stored. The places are marked below.`;
  return [{ title: 'This session is partial', text, tone: 'waiting' }];
}
