// A session's title, facts and warnings, which stand on each of its pages.
import { describeMarks, formatCost } from '../../../store/base/text/cost.js';
import { formatCompact, plural } from '../../../store/base/text/format.js';
import type { ShownSession } from '../../../store/queries/session.js';
import { RECONSTRUCTED } from '../../../store/queries/what-was-said.js';
import { shortIdOfFolder } from '../../../store/records/sessions/identity.js';
import { paths } from '../../paths.js';
import type { Clock } from '../../text/clock.js';
import { OUTCOME_LABELS } from '../../text/outcomes.js';
import {
  activeTime,
  type Advice,
  brief,
  type Fact,
  type Heading,
  totalTokens,
  type Value,
} from '../elements.js';

const MOST_RUNS = 3;
const MOST_VALUES = 24;

/** A fact whose values each lead to the sessions that share them. */
function filterFact([one, many]: [string, string], filter: string, values: string[]): Fact | undefined {
  const [first, ...others] = values
    .slice(0, MOST_VALUES)
    .map((value): Value => ({ text: brief(value, 60), to: paths.sessions({ [filter]: brief(value, 300) }) }));
  if (values.length > MOST_VALUES) others.push({ text: `and ${values.length - MOST_VALUES} more` });
  return first && { label: others.length ? many : one, ...first, others };
}

function originFact({ session: { origin }, entries }: ShownSession): Fact | undefined {
  const label = 'Continues';
  if (origin?.name) {
    const text = brief(origin.title ?? '', 60) || 'Untitled session';
    return { label, text, note: shortIdOfFolder(origin.name), to: paths.session(origin.name) };
  }
  if (!origin && !entries[0]?.inherited) return undefined;
  return { label, text: 'A session that is not in this ledger', note: origin ? brief(origin.id) : undefined };
}

/** `conversation` is the id of the one that the session is part of. */
export function openingOf(shown: ShownSession, clock: Clock, conversation?: string) {
  const { session, runs } = shown;
  const { project, outcome, quality_score, reconstructed, started_at } = session;
  const kind = reconstructed ? `${RECONSTRUCTED[reconstructed].title} session` : 'Session';
  const heading: Heading = {
    title: brief(session.title, 200) || 'Untitled session',
    trail: [
      { text: 'Sessions', to: paths.sessions() },
      { text: brief(project), to: paths.project(project) },
    ],
    about: `${kind} · ${brief(project)} · ${clock.full(started_at)}`,
  };
  const facts: (Fact | false | undefined)[] = [
    outcome !== null && { label: 'Outcome', ...OUTCOME_LABELS[outcome], to: paths.sessions({ outcome }) },
    quality_score !== null && { label: 'Quality', text: String(quality_score), note: 'of 1' },
    { label: `Started (${clock.timezone})`, text: clock.full(started_at) },
    session.active_seconds > 0 && { label: 'Active', text: activeTime(session) },
    filterFact(['Person', 'People'], 'user', session.users),
    filterFact(['Agent', 'Agents'], 'agent', [session.agent]),
    filterFact(['Model', 'Models'], 'model', session.models),
    filterFact(['Branch', 'Branches'], 'branch', session.branches),
    session.model_calls > 0 && { label: 'Tokens', text: formatCompact(totalTokens(session.tokens)) },
    { label: 'Cost', text: formatCost(session), note: describeMarks(session) || undefined },
    filterFact(['Topic', 'Topics'], 'topic', session.topics),
    originFact(shown),
    conversation !== undefined && {
      label: 'Conversation',
      text: brief(conversation, 60),
      to: paths.conversation(conversation),
    },
    ...runs.slice(-MOST_RUNS).map(({ run_id, workflow_id }) => ({
      label: 'Run',
      text: brief(workflow_id),
      note: brief(run_id, 8),
      to: paths.run(run_id),
    })),
    { label: 'ID', text: session.short_id, style: 'code', copyable: true },
  ];
  return { heading, facts: facts.filter((fact) => !!fact), warnings: warningsOf(session) };
}

function warningsOf({ status, counts, reconstructed }: ShownSession['session']): Advice[] {
  const warnings: Advice[] = reconstructed ? [{ ...RECONSTRUCTED[reconstructed], tone: 'waiting' }] : [];
  if (status !== 'partial') return warnings;
  const lost = plural(counts.damaged_records + counts.oversized_records, 'record');
  const text = `The agent's transcript held ${lost} that could not be read or stored. The places are marked below.`;
  return [...warnings, { title: 'This session is partial', text, tone: 'waiting' }];
}
