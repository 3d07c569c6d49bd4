import { codeOf } from '../../../base/errors.js';
import { formatAt } from '../../../ledger/format.js';
import { readValidLines } from '../../../ledger/parts.js';
import type { SessionMeta, StoredSession } from '../meta.js';
import { ENTRIES_FILE, type ShortEntry, shortEntrySchema } from '../short-entries.js';
import type { Summary } from '../summaries/summary.js';
import { readSummary } from '../summary.js';
import { type Turn, TURNS_FILE, turnSchema } from '../turns.js';
import { type Usage, USAGE_FILE, usageSchema } from '../usage.js';
import { derivedBy } from './versions.js';

/** What follows from a session's records. Each file is read only when it is asked for. */
export interface Derived {
  meta: SessionMeta;
  turns(): Promise<Turn[]>;
  usage(): Promise<Usage[]>;
  entries(): Promise<ShortEntry[]>;
  summary(): Promise<Summary>;
}

/**
 * The one way to read a session's derived files. If earlier code made them, they are made again from the records, so
 * that a corrected reader corrects old sessions. If the records cannot be read, the stored files still answer.
 */
export async function readDerived(session: StoredSession): Promise<Derived> {
  const format = await formatAt(session.snapshot);
  if (derivedBy(session.meta, format) !== 'earlier') return asStored(session);
  // Loading the readers would slow every list and total.
  const { deriveAgain } = await import('./again.js');
  try {
    const { meta, turns, usage, entries, summary } = await deriveAgain(session, format);
    return {
      meta,
      turns: () => Promise.resolve(turns),
      usage: () => Promise.resolve(usage),
      entries: () => Promise.resolve(entries),
      summary: () => Promise.resolve(summary),
    };
  } catch (error) {
    if (['damaged-session', 'unknown-reader'].includes(codeOf(error) ?? '')) return asStored(session);
    throw error;
  }
}

function asStored(session: StoredSession): Derived {
  const { snapshot, folder, meta } = session;
  return {
    meta,
    turns: () => readValidLines(snapshot, `${folder}/${TURNS_FILE}`, turnSchema),
    usage: () => readValidLines(snapshot, `${folder}/${USAGE_FILE}`, usageSchema),
    entries: () => readValidLines(snapshot, `${folder}/${ENTRIES_FILE}`, shortEntrySchema),
    summary: () => readSummary(session),
  };
}
