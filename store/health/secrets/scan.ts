import { isObject, tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Ledger } from '../../ledger/ledger.js';
import { firstPartPath } from '../../ledger/parts.js';
import { loadRedactor } from '../../ledger/redactor.js';
import { CHECKPOINTS, parseCheckpoint, wordsIn } from '../../records/checkpoints/checkpoint.js';
import {
  conversationFolderOf,
  CONVERSATIONS,
  redactStoredConversation,
} from '../../records/conversations/conversation.js';
import { folderOfPath } from '../../records/runs/format.js';
import { redactStoredRun } from '../../records/runs/redact.js';
import { withPrintedIn } from '../../records/sessions/build.js';
import { sessionFolderOf, SESSIONS } from '../../records/sessions/identity.js';
import { META_FILE, parseMeta, type SessionMeta } from '../../records/sessions/meta.js';
import { redactorFor } from '../../records/sessions/rules.js';
import { SUMMARY_FILE } from '../../records/sessions/summaries/markdown.js';
import { mapTexts, parseSummary } from '../../records/sessions/summaries/summary.js';
import { TURNS_FILE, USAGE_FILE } from '../../records/sessions/turns.js';
import type { IsOpaque, Match, Redactor } from '../../redact/types.js';
import { readerNamed } from '../../transcripts/readers.js';

/** Stored text that today's rules would hide. It never holds the text. */
export interface Exposure {
  path: string;
  /** Null where a match has no line of its own, as in a file's name. */
  line: number | null;
  rule: string;
}

/** A session's or run's folder, or a stray file beside them, with what is exposed in it. */
export interface ExposedUnit {
  unit: string;
  exposures: Exposure[];
}

type Place = Omit<Exposure, 'path'>;

const placeOf =
  (line: number | null) =>
  (match: Match): Place => ({ line, rule: match.rule });

export function placesInText(text: string, redactor: Redactor) {
  let [line, lineBreak] = [1, text.indexOf('\n')];
  return redactor.find(text).map((match) => {
    for (; lineBreak >= 0 && lineBreak < match.start; line++) lineBreak = text.indexOf('\n', lineBreak + 1);
    return placeOf(line)(match);
  });
}

function placesInRecords(text: string, redactor: Redactor, isOpaque?: IsOpaque) {
  return text.split('\n').flatMap((line, at) => {
    const value = tryParseJson(line);
    const matches = value === undefined ? redactor.find(line) : redactor.findInRecord(line, value, isOpaque);
    return matches.map(placeOf(at + 1));
  });
}

/** For a file that `redactor` is known to change, whatever it is encoded in. */
function placesInFile(path: string, bytes: Buffer, redactor: Redactor): Place[] {
  const text = bytes.toString();
  const places = path.endsWith('.jsonl') ? placesInRecords(text, redactor) : placesInText(text, redactor);
  const others = places.length ? [] : [...redactor.find(path), ...redactor.find(text.replaceAll('\0', ''))];
  return places.length
    ? places
    : others.length
      ? others.map(placeOf(null))
      : [{ line: null, rule: 'secret' }];
}

/** The ids, times and counts of derived files are never redacted, so only their free text is looked at. */
function placesInSessionFile(
  name: string,
  bytes: Buffer,
  meta: SessionMeta | undefined,
  redactor: Redactor,
): Place[] {
  const checkpoint = !meta && parseCheckpoint(bytes.toString());
  if (checkpoint) return wordsIn(checkpoint).flatMap((text) => redactor.find(text).map(placeOf(null)));
  const stream = meta?.streams.find(({ file }) => file === firstPartPath(name));
  if (stream) return placesInRecords(bytes.toString(), redactor, readerNamed(stream.reader)?.isOpaque);
  if (meta && name === META_FILE) {
    const { agent, id, name, short_id, started_at, ended_at, status, streams, redaction, ...described } =
      meta;
    return redactor.find(JSON.stringify(described)).map(placeOf(null));
  }
  if ([TURNS_FILE, USAGE_FILE].includes(firstPartPath(name))) {
    return bytes
      .toString()
      .split('\n')
      .flatMap((line, at) => {
        const value = tryParseJson(line);
        const text = isObject(value) ? (value.prompt ?? value.model) : line;
        return typeof text === 'string' ? redactor.find(text).map(placeOf(at + 1)) : [];
      });
  }
  const parsed = name === SUMMARY_FILE ? parseSummary(bytes.toString()) : undefined;
  if (parsed && 'summary' in parsed) {
    const matches: Match[][] = [];
    mapTexts(parsed.summary, (text) => matches.push(redactor.find(text)));
    return matches.flat().map(placeOf(null));
  }
  return redactor.bytes(bytes).equals(bytes) ? [] : placesInFile(name, bytes, redactor);
}

async function metaIn(snapshot: Snapshot, folder: string) {
  const parsed = parseMeta(await snapshot.text(`${folder}/${META_FILE}`));
  return 'meta' in parsed ? parsed.meta : undefined;
}

async function scanUnit(ledger: Ledger, snapshot: Snapshot, unit: string, paths: string[], here?: string) {
  const meta = sessionFolderOf(unit) ? await metaIn(snapshot, unit) : undefined;
  const redactor = meta
    ? await withPrintedIn({ snapshot, folder: unit, meta }, await redactorFor(ledger, meta, here))
    : await loadRedactor(ledger);
  const changed = await redactStoredFolder(snapshot, unit, redactor);
  const exposures: Exposure[][] = [];
  for (const path of paths.filter((each) => changed?.has(each) ?? true)) {
    const bytes = (await snapshot.read(path)) ?? Buffer.alloc(0);
    const places = changed
      ? placesInFile(path, bytes, redactor)
      : placesInSessionFile(path.slice(unit.length + 1), bytes, meta, redactor);
    const shown = places.length ? redactor.text(path) : path;
    exposures.push(places.map((place) => ({ path: shown, ...place })));
  }
  return exposures.flat();
}

export const isRunFolder = (unit: string) => folderOfPath(`${unit}/`) === unit;

/** The files of a run or a conversation that `redactor` changes. Undefined for any other unit. */
export function redactStoredFolder(snapshot: Snapshot, unit: string, redactor: Redactor) {
  if (isRunFolder(unit)) return redactStoredRun(snapshot, unit, redactor);
  return conversationFolderOf(unit) ? redactStoredConversation(snapshot, unit, redactor) : undefined;
}

/** Reads every stored session, checkpoint, run and conversation. `here` may be a code repository, whose rules then cover its project's sessions. */
export async function scanLedger(ledger: Ledger, snapshot: Snapshot, here?: string) {
  await loadRedactor(ledger, here);
  const pathsByUnit = new Map<string, string[]>();
  const files = (
    await Promise.all([SESSIONS, CHECKPOINTS, 'runs', CONVERSATIONS].map((folder) => snapshot.files(folder)))
  ).flat();
  for (const { path } of files) {
    if (path.startsWith(`${SESSIONS}/deleted/`)) continue;
    const unit = sessionFolderOf(path) ?? folderOfPath(path) ?? conversationFolderOf(path) ?? path;
    if (!pathsByUnit.get(unit)?.push(path)) pathsByUnit.set(unit, [path]);
  }
  const exposed: ExposedUnit[] = [];
  for (const [unit, paths] of pathsByUnit) {
    const exposures = await scanUnit(ledger, snapshot, unit, paths, here);
    if (exposures.length > 0) exposed.push({ unit, exposures });
  }
  return { files: files.length, exposed };
}
