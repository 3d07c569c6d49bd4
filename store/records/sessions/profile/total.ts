// Totals the profiles of many sessions. The command line, the build and the browser all run this code.
import { FINDINGS, THRESHOLDS } from './advice.js';
import { CAUSES, FINDING_KINDS, type Occurrence, type Place, type Subject } from './types.js';

/** What some calls of one session paid for, in billionths of a dollar. */
export interface ProfileFacts {
  session: string;
  project: string;
  /** In the order of `CAUSES`. */
  causes: number[];
  /** The place of each is that of its costliest result. */
  items: (Subject & Place & { cost: number; uses: number; tokens: number })[];
  occurrences: (Pick<Occurrence, 'kind' | 'detail'> & Place & { cost: number })[];
}

type Located<Fact> = Fact & Pick<ProfileFacts, 'session' | 'project'>;
type Item = Located<ProfileFacts['items'][number]>;
type Case = Located<ProfileFacts['occurrences'][number]>;

const inDollars = (cost: number) => cost / 1e9;
const sum = <Row>(rows: readonly Row[], of: (row: Row) => number) =>
  rows.reduce((total, row) => total + of(row), 0);
const costliestFirst = <Row extends { cost_usd: number }>(rows: Row[]) =>
  rows.sort((a, b) => b.cost_usd - a.cost_usd);
const sessionsIn = (rows: readonly { session: string }[]) => new Set(rows.map(({ session }) => session)).size;

/** The rows with each key, and the costliest of them. */
function groupsOf<Row extends { cost: number }>(rows: readonly Row[], keyOf: (row: Row) => string) {
  const groups = new Map<string, { rows: Row[]; top: Row; cost: number }>();
  for (const row of rows) {
    const key = keyOf(row);
    const group = groups.get(key) ?? { rows: [], top: row, cost: 0 };
    groups.set(key, group);
    group.rows.push(row);
    group.cost += row.cost;
    if (row.cost > group.top.cost) group.top = row;
  }
  return [...groups.values()].sort((a, b) => b.cost - a.cost);
}

/** `limit` bounds each list of items and of examples. What it leaves out of a list is summed beside it. */
export function totalProfile(facts: readonly ProfileFacts[], limit: number) {
  const items = facts.flatMap(({ session, project, items }) =>
    items.map((each): Item => ({ session, project, ...each })),
  );
  const cases = facts.flatMap(({ session, project, occurrences }) =>
    occurrences.map((each): Case => ({ session, project, ...each })),
  );
  const causes = CAUSES.map((cause, at) => ({
    cause,
    cost_usd: inDollars(sum(facts, (each) => each.causes[at] ?? 0)),
  }));
  const tools = groupsOf(items, ({ tool }) => tool).map(({ rows, top, cost }) => ({
    name: top.tool,
    cost_usd: inDollars(cost),
    uses: sum(rows, ({ uses }) => uses),
    ...listOf(rows, limit),
  }));
  const findings = FINDING_KINDS.map((kind) => {
    const examples = examplesOf(
      kind,
      cases.filter((each) => each.kind === kind),
    );
    const cost_usd = sum(examples, (example) => example.cost_usd);
    return { kind, count: examples.length, cost_usd, ...FINDINGS[kind], examples: examples.slice(0, limit) };
  });
  return {
    causes: costliestFirst(causes),
    tools,
    ...listOf(items, limit),
    findings: costliestFirst(findings.filter(({ count }) => count > 0)),
  };
}

export type ProfileTotals = ReturnType<typeof totalProfile>;

/** A file is one item however it was read, and another in another project. */
function listOf(items: readonly Item[], limit: number) {
  const groups = groupsOf(items, ({ kind, name, project }) =>
    JSON.stringify([kind, name, kind === 'file' && project]),
  );
  const rest = groups.slice(limit);
  return {
    items: groups
      .slice(0, limit)
      .map(({ rows, top: { kind, name, project, session, entry, seq }, cost }) => ({
        kind,
        name,
        project: kind === 'file' ? project : null,
        cost_usd: inDollars(cost),
        sessions: sessionsIn(rows),
        uses: sum(rows, ({ uses }) => uses),
        tokens: sum(rows, ({ tokens }) => tokens),
        example: { session, seq, entry },
      })),
    other_items: { count: rest.length, cost_usd: inDollars(sum(rest, ({ cost }) => cost)) },
  };
}

/** An error is one example for all the sessions that met it. Any other case is one, on however many days it fell. */
function examplesOf(kind: Case['kind'], cases: readonly Case[]) {
  const isShared = kind === 'common_error';
  return groupsOf(cases, ({ session, entry, detail }) => (isShared ? detail : `${session} ${entry}`))
    .filter(({ rows }) => !isShared || sessionsIn(rows) >= THRESHOLDS.sessionsWithError)
    .map(({ rows, top: { session, seq, entry, detail }, cost }) => ({
      session,
      seq,
      entry,
      detail: isShared ? `${detail} (in ${sessionsIn(rows)} sessions)` : detail,
      cost_usd: inDollars(cost),
    }));
}
