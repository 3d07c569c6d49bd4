// A session as a row of a list. The browser filters and groups these too.
import { clip } from '../../store/base/text/clip.js';
import { dayHeading } from '../text/days.js';
import { OUTCOME_LABELS } from '../text/outcomes.js';

export interface SessionRow {
  name: string;
  title: string;
  project: string;
  agent: string;
  models: string[];
  users: string[];
  branches: string[];
  day: string;
  lastDay: string;
  time: string;
  /** Its active time. */
  duration: string;
  cost: string;
  /** The name of the session that it continues. */
  origin?: string;
  /** Such as that it is reconstructed, or continues another. */
  notes?: string;
  outcome?: keyof typeof OUTCOME_LABELS;
  topics?: string[];
  quality?: number;
}

/** No value may make a page large. */
const short = (text: string, length = 40) => clip(text, length);

/** The texts of a row's fields, in the page as it is built and as it is filtered. */
export const fieldsOf = (row: SessionRow) => ({
  time: row.time,
  title: row.title,
  outcome: row.outcome ? OUTCOME_LABELS[row.outcome].text : '',
  notes: row.notes ?? '',
  project: short(row.project),
  agent: short(row.agent),
  user: short(row.users.join(', ')),
  branch: short(row.branches[0] ?? '') + (row.branches.length > 1 ? ` +${row.branches.length - 1}` : ''),
  quality: row.quality === undefined ? '' : `quality ${row.quality}`,
  topics: short(row.topics?.join(', ') ?? '', 80),
  cost: row.cost,
  duration: row.duration,
});

export const outcomeClass = ({ outcome }: SessionRow) =>
  outcome ? `status ${OUTCOME_LABELS[outcome].tone}` : '';

export interface SessionDay {
  heading: string;
  /** A `grouped` row is an earlier session of the conversation in the row above it. */
  rows: (SessionRow & { grouped: boolean })[];
}

/** Takes rows newest first. Within a day, the earlier sessions of one conversation follow its latest. */
export function groupByDay(rows: readonly SessionRow[]): SessionDay[] {
  const days = new Map<string, Map<string, SessionRow>>();
  for (const row of rows)
    days.set(row.day, (days.get(row.day) ?? new Map<string, SessionRow>()).set(row.name, row));
  return [...days].map(([day, byName]) => {
    const threads = new Map<string, SessionRow[]>();
    for (const row of byName.values()) {
      const first = firstOfThread(row, byName);
      threads.set(first, [...(threads.get(first) ?? []), row]);
    }
    const rows = [...threads.values()].flatMap((thread) =>
      thread.map((row, at) => ({ ...row, grouped: at > 0 })),
    );
    return { heading: dayHeading(day), rows };
  });
}

function firstOfThread(row: SessionRow, byName: Map<string, SessionRow>) {
  const seen = new Set<string>();
  for (
    let origin = byName.get(row.origin ?? '');
    origin && !seen.has(origin.name);
    origin = byName.get(row.origin ?? '')
  ) {
    seen.add((row = origin).name);
  }
  return row.name;
}
