import type { BuiltSession } from '../../../store/records/sessions/build.js';
import type { Skipped } from './discover.js';

export const emptyReport = () => ({
  imported: 0,
  updated: 0,
  unchanged: 0,
  /** Sessions that the filters or the current repository ruled out. */
  left_out: 0,
  skipped: [] as Skipped[],
  /** Transcripts in which no conversation was found. */
  empty: [] as string[],
  secrets_redacted: 0,
  /** The names of the sessions that were imported or updated. */
  sessions: [] as string[],
  /** Those of them whose source held damaged or oversized records. */
  partial: [] as string[],
  /** Record types that were kept although no reader knows them, with their counts. */
  unknown_types: {} as Record<string, number>,
});

export type ImportReport = ReturnType<typeof emptyReport>;

export function addToReport(report: ImportReport, { meta, changed, isNew, secretsRedacted }: BuiltSession) {
  report[isNew ? 'imported' : changed ? 'updated' : 'unchanged']++;
  if (!changed) return;
  report.secrets_redacted += secretsRedacted;
  report.sessions.push(meta.name);
  if (meta.status === 'partial') report.partial.push(meta.name);
  const counts = new Map(Object.entries(report.unknown_types));
  for (const [type, count] of Object.entries(meta.unknown_types))
    counts.set(type, (counts.get(type) ?? 0) + count);
  report.unknown_types = Object.fromEntries(counts);
}
