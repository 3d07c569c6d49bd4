import * as z from 'zod';
import { costOf, sumCosts } from '../base/text/cost.js';
import type { Snapshot } from '../git/snapshot.js';
import type { CheckpointSummary } from '../records/checkpoints/checkpoint-index.js';
import { allCheckpoints, withCredits } from '../records/checkpoints/credit.js';
import { readDerived } from '../records/sessions/derived/read.js';
import { readSession } from '../records/sessions/meta.js';
import { totalProfile } from '../records/sessions/profile/total.js';
import { type Measures, MEASURES } from '../records/sessions/session-index-schema.js';
import type { Summary } from '../records/sessions/summaries/summary.js';
import { figuresOf } from './figures.js';
import { readProfileFacts } from './profile-facts.js';
import { defineQuery } from './query.js';
import { chosenItems, needsCredits } from './read-facts.js';
import { sessionFilterInput } from './session-filter.js';
import { stats } from './stats.js';
import { readTimeRange } from './time-range.js';

const MOST_FINDINGS = 3;

/** One person's work in one session, within the period. */
type Row = Measures &
  Record<'person' | 'project' | 'name' | 'title' | 'folder' | 'short_id' | 'ended_at', string> & {
    first: number;
    last: number;
  };

interface Period {
  from: number;
  to: number;
}

export const digest = defineQuery({
  description:
    "What was done in a period, by default the last seven days: for each person and project the sessions, their results and commits, what is unfinished, the period's own cost, and the main findings.",
  input: z.object(sessionFilterInput),
  async run(ledger, given) {
    const { zone, from, to = Date.now() } = readTimeRange(given);
    const period = { from: from ?? to - 7 * 86_400_000, to };
    // A span such as 7d would end at another moment for each of the queries below.
    const filter = {
      ...given,
      since: new Date(period.from).toISOString(),
      until: new Date(period.to).toISOString(),
    };
    const rows = await withCredits(ledger, needsCredits([], filter), (database) => {
      const { from, values } = chosenItems(filter);
      return database.all<Row>(
        `SELECT a.user AS person, p.name AS project, s.name, s.title, s.folder, s.short_id, s.ended_at,
           min(a.time) AS first, max(a.time) AS last, ${MEASURES.map((each) => `total(a.${each}) AS ${each}`).join()}
         ${from} GROUP BY a.user, s.key ORDER BY first`,
        ...values,
      );
    });
    const head = await ledger.head();
    const checkpoints = await allCheckpoints(ledger);
    const work = [];
    for (const row of rows) work.push(await describeWork(head, row, rows, checkpoints, period));

    const totals = await stats(ledger, filter);
    const { findings } = totalProfile(await readProfileFacts(ledger, filter, ['session', 'project']), 1);
    return {
      since: filter.since,
      until: filter.until,
      timezone: zone.name,
      sessions: totals.sessions,
      prompts: totals.prompts,
      active_seconds: totals.active_seconds,
      ...costOf(totals),
      people: grouped(work, 'person').map(({ members, ...person }) => ({
        ...person,
        projects: grouped(members, 'project').map(({ members, ...project }) => ({
          ...project,
          sessions: members.map(({ person, project, ...session }) => session),
        })),
      })),
      findings: findings.slice(0, MOST_FINDINGS),
    };
  },
});

export type Digest = Awaited<ReturnType<typeof digest>>;
type Work = Awaited<ReturnType<typeof describeWork>>;

async function describeWork(
  head: Snapshot,
  row: Row,
  all: Row[],
  checkpoints: CheckpointSummary[],
  period: Period,
) {
  const { person, project, name, title, folder, short_id, ended_at } = row;
  const summary = await (await readDerived(await readSession(head, folder))).summary();
  const figures = figuresOf(row);
  const sharers = all.filter((other) => other.folder === folder);
  // Where several people worked in a session, a commit goes to the one who had begun last before it.
  const isTheirs = (time: number) =>
    time >= period.from &&
    time < period.to &&
    row === (sharers.findLast(({ first }) => first <= time) ?? sharers[0]);
  const linked = checkpoints
    .filter(({ turns }) => turns.some(({ session }) => session === short_id))
    .map(({ commit, subject, created_at }) => ({ commit, subject, at: created_at }));
  const printed = summary.commits.filter(
    ({ commit, subject }) =>
      !linked.some((each) => each.commit.startsWith(commit) || each.subject === subject),
  );
  // How it ended says nothing of this period if it went on later, or with somebody else.
  const hasEndedHere = Date.parse(ended_at) < period.to && sharers.every(({ last }) => last <= row.last);
  return {
    person,
    project,
    name,
    title,
    prompts: figures.prompts,
    active_seconds: figures.active_seconds,
    ...costOf(figures),
    outcome: summary.outcome,
    result: !hasEndedHere
      ? null
      : summary.written?.fields.includes('summary')
        ? summary.summary
        : summary.last_answer,
    unfinished: hasEndedHere ? unfinishedIn(summary) : [],
    commits: [...linked, ...printed]
      .filter(({ at }) => isTheirs(Date.parse(at ?? ended_at)))
      .map(({ commit, subject }) => ({ commit, subject })),
  };
}

const LEFT_OPEN: Partial<Record<string, string>> = {
  unanswered: 'The last prompt has no answer',
  interrupted: 'The last turn was interrupted',
  error: 'It ended with an error',
  partial: 'Its summary says that it is partly done',
  failed: 'Its summary says that it failed',
};

const unfinishedIn = ({ ending, outcome, open_todos }: Summary) =>
  outcome === 'success' || ending === 'planned'
    ? []
    : [
        ...[outcome, ending].flatMap((state) => LEFT_OPEN[state ?? ''] ?? []),
        ...open_todos.map((todo) => `To do: ${todo}`),
      ];

/** Costliest first. */
function grouped(work: Work[], by: 'person' | 'project') {
  return [...new Set(work.map((each) => each[by]))]
    .map((name) => {
      const members = work.filter((each) => each[by] === name);
      const active_seconds = members.reduce((sum, each) => sum + each.active_seconds, 0);
      return { name, active_seconds, ...sumCosts(members), members };
    })
    .sort((a, b) => (b.cost_usd ?? 0) - (a.cost_usd ?? 0));
}
