import type { StoredSession } from './meta.js';
import { SUMMARY_FILE } from './summaries/markdown.js';
import { completeSummary, parseSummary, type Summary } from './summaries/summary.js';

/** A session's summary. If its file is damaged, which `verify` reports, meta.json stands in. */
export async function readSummary({ snapshot, folder, meta }: StoredSession): Promise<Summary> {
  const parsed = parseSummary(await snapshot.text(`${folder}/${SUMMARY_FILE}`));
  if ('summary' in parsed) return parsed.summary;
  return completeSummary({ title: meta.title, summary: '', files_changed: meta.files_changed });
}
