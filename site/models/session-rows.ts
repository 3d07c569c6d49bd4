// A session as a row of a list. The browser filters and groups these too.
import { dayHeading } from '../text/days.js';

export interface SessionRow {
  name: string;
  title: string;
  project: string;
  agent: string;
  models: string[];
  user: string;
  branch: string;
  day: string;
  lastDay: string;
  time: string;
  duration: string;
  cost: string;
  /** The name of the session that it continues. */
  origin?: string;
}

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
