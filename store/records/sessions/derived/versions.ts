// Whether a session's derived files are what today's code would make of its records.
import { READER_VERSIONS } from '../../../transcripts/versions.js';
import type { SessionMeta, Stream } from '../meta.js';

/** Raise it whenever the same entries give other derived files. It concerns the sessions of every agent. */
const DERIVATION_VERSION = 1;

/** Changes whenever any version does. */
export const ALL_VERSIONS = JSON.stringify([DERIVATION_VERSION, READER_VERSIONS]);

export const versionsFor = (streams: readonly Stream[]) => ({
  daybook: DERIVATION_VERSION,
  readers: Object.fromEntries(streams.map(({ reader }) => [reader, READER_VERSIONS[reader] ?? 1])),
});

/**
 * How the code that derived a session compares with today's. In a format 1 ledger it always counts as `earlier`,
 * because a release that knows no versions may write there.
 */
export function derivedBy({ derived_by, streams }: SessionMeta, format: number) {
  if (format === 1 || !derived_by) return 'earlier';
  const { daybook, readers } = versionsFor(streams);
  const leads = [
    derived_by.daybook - daybook,
    ...Object.entries(readers).map(([reader, version]) => (derived_by.readers[reader] ?? 0) - version),
  ];
  if (leads.some((lead) => lead < 0)) return 'earlier';
  return leads.some((lead) => lead > 0) ? 'later' : 'same';
}
