import { PartCutter } from '../../../ledger/parts.js';
import { documentOfRedacted, joinRedacted, lineOfRedacted } from '../../../redact/assemble.js';
import type { Redacted, Redactor } from '../../../redact/types.js';
import { META_FILE } from '../meta.js';
import { ENTRIES_FILE } from '../short-entries.js';
import { summaryFiles } from '../summaries/markdown.js';
import { TURNS_FILE } from '../turns.js';
import { type Usage, USAGE_FILE } from '../usage.js';
import type { derive } from './derive.js';

/** The derived files that are JSON Lines, and may come in parts. */
export const DERIVED_LISTS = [TURNS_FILE, USAGE_FILE, ENTRIES_FILE];

/** A release that knows only format 1 reports a usage line with any other field as damaged. */
const USAGE_OF_FORMAT_1 = new Set(
  'id ts model input output cache_read cache_creation cache_creation_1h aggregate inherited subagent turn'.split(
    ' ',
  ),
);

const inFormat1 = (call: Usage) =>
  Object.fromEntries(Object.entries(call).filter(([field]) => USAGE_OF_FORMAT_1.has(field)));

/** A session's derived files, one at a time. They hold ids, counts and texts of records that were just redacted. */
export function* derivedFiles(
  derived: Awaited<ReturnType<typeof derive>>,
  format: number,
  redactor: Redactor,
) {
  yield* linesInParts(TURNS_FILE, derived.turns);
  yield* linesInParts(USAGE_FILE, format === 1 ? derived.usage.map(inFormat1) : derived.usage);
  if (format > 1) yield* linesInParts(ENTRIES_FILE, derived.entries());
  yield* summaryFiles(derived.summary, redactor);
  yield { path: META_FILE, content: documentOfRedacted(derived.meta) };
}

function* linesInParts(path: string, values: Iterable<unknown>) {
  const cutter = new PartCutter<Redacted>(path);
  for (const value of values) {
    const full = cutter.add(lineOfRedacted(value));
    if (full) yield { path: full.path, content: joinRedacted(full.lines) };
  }
  const last = cutter.end();
  if (last) yield { path: last.path, content: joinRedacted(last.lines) };
}
