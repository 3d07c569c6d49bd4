// Today's rules, for sessions that were stored under earlier ones.
import { isObject, tryParseJson } from '../../base/json.js';
import type { Ledger } from '../../ledger/ledger.js';
import { firstPartPath } from '../../ledger/parts.js';
import { loadRedactor } from '../../ledger/redactor.js';
import type { Transaction } from '../../ledger/transaction.js';
import type { Match, Redactor } from '../../redact/types.js';
import { readerNamed } from '../../transcripts/readers.js';
import {
  exposuresIn,
  type Place,
  placeOf,
  placesInOtherFile,
  placesInRecords,
  redactFile,
  type StoredUnit,
} from '../kind/exposures.js';
import { putSession, withPrintedIn } from './build.js';
import { DERIVED_LISTS } from './derived/files.js';
import { foldSessions } from './file.js';
import { sessionFolderOf, shortIdOfFolder, shortIdOfPath } from './identity.js';
import { META_FILE, parseMeta, readSession, type SessionMeta } from './meta.js';
import { redactorFor } from './rules.js';
import { shortEntrySchema, textsOf } from './short-entries.js';
import { SUMMARY_FILE, SUMMARY_PAGE } from './summaries/markdown.js';
import { mapTexts, parseSummary } from './summaries/summary.js';

/** The ids, times and counts of derived files are never redacted, so only their free text is looked at. */
function placesInSessionFile(name: string, bytes: Buffer, meta: SessionMeta, redactor: Redactor): Place[] {
  const stream = meta.streams.find(({ file }) => file === firstPartPath(name));
  if (stream) return placesInRecords(bytes.toString(), redactor, readerNamed(stream.reader)?.isOpaque);
  if (name === META_FILE) {
    const { agent, id, name, short_id, started_at, ended_at, status, streams, redaction, ...rest } = meta;
    const { derived_by, observed, continued_by = [], ...described } = rest;
    const names = [
      ...continued_by.map(({ user }) => user),
      ...(observed?.branches ?? []).map(({ branch }) => branch),
    ];
    return redactor.find(JSON.stringify([described, names, observed?.files])).map(placeOf(null));
  }
  if (DERIVED_LISTS.includes(firstPartPath(name))) {
    return bytes
      .toString()
      .split('\n')
      .flatMap((line, at) => textsInLine(line).flatMap((text) => redactor.find(text).map(placeOf(at + 1))));
  }
  const parsed = name === SUMMARY_FILE ? parseSummary(bytes.toString()) : undefined;
  if (parsed && 'summary' in parsed) {
    const matches: Match[][] = [];
    mapTexts(parsed.summary, (text) => matches.push(redactor.find(text)));
    return matches.flat().map(placeOf(null));
  }
  return placesInOtherFile(name, bytes, redactor);
}

function textsInLine(line: string) {
  const value = tryParseJson(line);
  if (!isObject(value)) return [line];
  const entry = shortEntrySchema.safeParse(value).data;
  return entry
    ? textsOf(entry)
    : [value.prompt, value.model, value.branch].filter((text) => typeof text === 'string');
}

export async function scanSession(stored: StoredUnit, ledger: Ledger, codeRepository?: string) {
  const { snapshot, unit: folder } = stored;
  // The mark of a deleted session holds nothing but its id.
  if (shortIdOfPath(folder) && !sessionFolderOf(folder)) return [];
  const parsed = sessionFolderOf(folder)
    ? parseMeta(await snapshot.text(`${folder}/${META_FILE}`))
    : undefined;
  if (!parsed || !('meta' in parsed))
    return exposuresIn(stored, await loadRedactor(ledger), placesInOtherFile);
  const { meta } = parsed;
  const redactor = await withPrintedIn(
    { snapshot, folder, meta },
    await redactorFor(ledger, meta, codeRepository),
  );
  return exposuresIn(stored, redactor, (path, bytes) =>
    placesInSessionFile(path.slice(folder.length + 1), bytes, meta, redactor),
  );
}

const isRebuilt = (name: string, { streams }: SessionMeta) =>
  [META_FILE, ...DERIVED_LISTS, SUMMARY_FILE, SUMMARY_PAGE, ...streams.map(({ file }) => file)].includes(
    name,
  );

export async function redactSession(
  transaction: Transaction,
  folder: string,
  ledger: Ledger,
  codeRepository?: string,
) {
  const { base } = transaction;
  if (!sessionFolderOf(folder)) return redactFile(transaction, folder, transaction.redactor);
  if (!(await base.entry(folder))) return;
  const redactor = await redactorFor(ledger, (await readSession(base, folder)).meta, codeRepository);
  for (const built of await foldSessions(ledger, [shortIdOfFolder(folder)], [base], redactor)) {
    await putSession(transaction, built);
    for (const name of built.files.keys()) {
      if (!isRebuilt(firstPartPath(name), built.meta))
        await redactFile(transaction, `${built.folder}/${name}`, redactor);
    }
  }
}
