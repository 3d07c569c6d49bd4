import { availableParallelism, homedir } from 'node:os';
import { MB } from '../../../store/base/limits.js';
import { readState } from '../../../store/base/state-files.js';
import { plural } from '../../../store/base/text/format.js';
import { identityOf, readGitConfig } from '../../../store/git/config.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { transact } from '../../../store/ledger/transaction.js';
import { type BuiltSession, putSession } from '../../../store/records/sessions/build.js';
import { storedCopies } from '../../../store/records/sessions/file.js';
import { isDeleted, sessionFolders } from '../../../store/records/sessions/identity.js';
import type { Observed } from '../../../store/records/sessions/meta.js';
import { recordingFile, withheldAs } from '../../../store/records/sessions/recording/machine.js';
import { keepRules } from '../../../store/redact/kept-rules.js';
import { noteUnsharedBeforeImport } from '../../../store/sync/unshared.js';
import { likelierAgent } from '../../../store/transcripts/borrowers.js';
import { usualPlaces } from '../../../store/transcripts/readers.js';
import type { Source } from '../../../store/transcripts/types.js';
import { unreadPlaces } from '../../../store/transcripts/unread-agents.js';
import { enabledRepositories } from '../install/registry.js';
import {
  type Annotation,
  type Job,
  type SessionBuilder,
  builderInThisThread,
  type Outcome,
  type ImportSettings,
} from './builder.js';
import { buildersInOtherThreads } from './builder-threads.js';
import { type Candidate, findCandidates } from './candidates.js';
import { reasonFor } from './discover.js';
import { ImportMemory } from './memory.js';
import { addToReport, emptyReport, type ImportReport } from './report.js';
import { isInScope, isNarrowed, type Scope } from './scope.js';

/** Below this, starting a thread costs more than it saves. */
const BYTES_PER_THREAD = 16 * MB;
const MOST_THREADS = 4;
/** Keeps each commit well within what a host accepts in one push. */
const BYTES_PER_COMMIT = 1024 * MB;

export interface ImportOptions {
  /** Files and folders; with none, every agent's usual places. */
  paths?: readonly string[];
  scope?: Scope;
  dryRun?: boolean;
  /** By path, for the files of another tool's history. */
  annotations?: ReadonlyMap<string, Annotation>;
  /** The code repositories that such a history came from. Their rules apply wherever the sessions ran. */
  repositories?: readonly string[];
  /** Takes only this session from the paths, as a recording of it. `branch` counts if the transcript names none. */
  recording?: { shortId: string; isOpen: boolean; branch?: string; observed?: Observed };
  /** Which of the sessions that are found to look at. */
  only?: (candidate: Candidate) => Promise<boolean>;
  onProgress?: (bytesDone: number, bytesInAll: number) => void;
}

/** Files the sessions found on this machine. Importing again adds only what is new. */
export async function importSessions(ledger: Ledger, options: ImportOptions): Promise<ImportReport> {
  const { paths = [], scope = {}, dryRun = false, annotations, recording, only, onProgress } = options;
  const memory = new ImportMemory(ledger);
  const looksEverywhere = paths.length === 0 && !annotations;
  const places = looksEverywhere ? usualPlaces(homedir(), process.env) : paths;
  const { candidates: found, skipped } = await findCandidates(places, paths.length > 0, memory);
  for (const { title, path } of looksEverywhere && !scope.agent ? unreadPlaces(homedir(), process.env) : [])
    skipped.push({ path, reason: `Daybook does not read the sessions of ${title}` });
  const areWanted = only && (await Promise.all(found.map(only)));
  const candidates = found.filter(({ shortId, path }, at) => {
    if (areWanted && !areWanted[at]) return false;
    if (recording) return shortId === recording.shortId;
    const reason = whyHeldBack(shortId, paths.length > 0);
    if (reason) skipped.push({ path, reason });
    return !reason;
  });
  // The suffix makes the revision differ once the session has ended, so that it is filed again then.
  for (const candidate of candidates) if (recording?.isOpen) candidate.revision += ' open';
  const report = { ...emptyReport(), skipped };

  const due = await selectChanged(await ledger.head(), candidates, { memory, scope, report });
  if (due.length > 0 && !dryRun && !recording) await noteUnsharedBeforeImport(ledger);
  const total = sizeOf(due);
  let done = 0;
  const onRead = (bytes: number) => onProgress?.((done = Math.min(total, done + bytes)), total);
  // A session whose folder is gone may belong to one of these.
  if (due.length) [process.cwd(), ...enabledRepositories().map(({ top }) => top)].forEach(keepRules);
  while (due.length) {
    // A broken rule stops the import before anything is read.
    await loadRedactor(ledger);
    const base = await ledger.head();
    const user = identityOf(await readGitConfig(ledger.dir)).name;
    const settings = {
      dir: ledger.dir,
      commit: base.commit ?? '',
      user,
      scope,
      dryRun,
      isOpen: recording?.isOpen,
      observed: recording?.observed,
      repositories: options.repositories,
    };
    const outcomes = await buildAll(ledger, takeBatch(due), settings, { onRead, annotations, recording });
    const overtaken = dryRun ? [] : await commit(ledger, base, outcomes);
    due.push(...(await selectChanged(await ledger.head(), overtaken, { memory, scope, report })));
    for (const candidate of overtaken) outcomes.delete(candidate);
    await recordOutcomes(await ledger.head(), outcomes, report, memory);
  }
  // Another tool's history is unpacked to new files each time.
  if (!dryRun && !annotations) memory.save();
  return report;
}

function whyHeldBack(shortId: string, isNamed: boolean) {
  const withheld = withheldAs(shortId);
  if (withheld)
    return withheld === 'local'
      ? 'its quality score keeps it on this machine'
      : 'its recording was discarded';
  const isUnderWay = !isNamed && readState<{ state: string }>(recordingFile(shortId))?.state === 'recording';
  return isUnderWay && 'it is being recorded, and is filed when it ends';
}

const sizeOf = (candidates: readonly Candidate[]) => candidates.reduce((sum, { bytes }) => sum + bytes, 0);

function takeBatch(due: Candidate[]) {
  let bytes = 0;
  const end = due.findIndex((candidate, at) => (bytes += candidate.bytes) > BYTES_PER_COMMIT && at > 0);
  return due.splice(0, end < 0 ? due.length : end);
}

/** Changes whenever the session's place in the ledger does. */
async function stateOf(snapshot: Snapshot, shortId: string) {
  if (await isDeleted(snapshot, shortId)) return 'deleted';
  const folders = (await sessionFolders(snapshot)).get(shortId) ?? [];
  return (await Promise.all(folders.map(async (folder) => (await snapshot.entry(folder))?.id))).join();
}

async function selectChanged(
  snapshot: Snapshot,
  candidates: Candidate[],
  { memory, scope, report }: { memory: ImportMemory; scope: Scope; report: ImportReport },
) {
  const due = [];
  for (const candidate of candidates) {
    const { shortId, path, revision } = candidate;
    const state = await stateOf(snapshot, shortId);
    if (state === 'deleted') report.skipped.push({ path, reason: 'its session was deleted from the ledger' });
    else if (!memory.isUpToDate(shortId, revision + state)) due.push(candidate);
    else if (state) {
      const [stored] = isNarrowed(scope) ? await storedCopies(shortId, snapshot) : [];
      report[stored && !isInScope(scope, stored.meta) ? 'left_out' : 'unchanged']++;
    } else report.empty.push(path);
  }
  return due;
}

async function buildAll(
  ledger: Ledger,
  batch: Candidate[],
  settings: ImportSettings,
  {
    onRead,
    annotations,
    recording,
  }: Pick<ImportOptions, 'annotations' | 'recording'> & { onRead: (bytes: number) => void },
) {
  const count = Math.min(
    availableParallelism(),
    MOST_THREADS,
    batch.length,
    Math.ceil(sizeOf(batch) / BYTES_PER_THREAD),
  );
  // With several threads, the main one only hands out work. If it built sessions too, the others would wait for it.
  const builders =
    count > 1
      ? buildersInOtherThreads(count, settings, onRead)
      : [builderInThisThread(ledger, settings, onRead)];

  const outcomes = new Map<Candidate, Outcome>(batch.map((candidate) => [candidate, { ignored: 'empty' }]));
  const runAll = (candidates: Candidate[], isLast: boolean) => {
    // The largest sessions go first, so that the threads finish at about the same time.
    const waiting = candidates.toSorted((a, b) => a.bytes - b.bytes);
    return inEachBuilder(builders, async (builder) => {
      try {
        for (let next = waiting.pop(); next; next = waiting.pop()) {
          const sources = await next.sources().catch(reasonFor);
          outcomes.set(
            next,
            typeof sources === 'string'
              ? { skipped: sources }
              : await builder.run({
                  ...jobFor(next.shortId, sources, annotations, recording?.branch),
                  isLast,
                }),
          );
        }
      } finally {
        waiting.length = 0;
      }
    });
  };
  try {
    await runAll(batch, false);
    const postponed = [...outcomes].filter(([, each]) => 'ignored' in each && each.ignored === 'until-last');
    await runAll(
      postponed.map(([candidate]) => candidate),
      true,
    );
  } finally {
    await inEachBuilder(builders, (builder) => builder.finish());
  }
  return outcomes;
}

/** Waits for all, even when one fails. */
async function inEachBuilder(builders: SessionBuilder[], work: (builder: SessionBuilder) => Promise<void>) {
  for (const result of await Promise.allSettled(builders.map(work)))
    if (result.status === 'rejected') throw result.reason;
}

function jobFor(
  shortId: string,
  sources: Source[],
  annotations: ImportOptions['annotations'],
  branch?: string,
): Job {
  const notes = sources.map(({ path }) => annotations?.get(path));
  const annotated = sources.map((source, at) => ({
    ...source,
    agent: likelierAgent(source.agent, notes[at]?.agent),
    facts: { branch, ...notes[at]?.facts, ...source.facts },
  }));
  return { shortId, sources: annotated, summary: notes.find((note) => note?.summary)?.summary };
}

/** Returns the sessions that another writer changed since `base`. They are left for another round. */
async function commit(ledger: Ledger, base: Snapshot, outcomes: Map<Candidate, Outcome>) {
  const changed = [...outcomes].flatMap(([candidate, outcome]) =>
    'built' in outcome && outcome.built.changed ? [{ candidate, built: outcome.built }] : [],
  );
  if (changed.length === 0) return [];
  return transact(ledger, async (transaction) => {
    const overtaken: Candidate[] = [];
    const filed: BuiltSession[] = [];
    for (const { candidate, built } of changed) {
      const isAsItWas =
        (await stateOf(base, candidate.shortId)) === (await stateOf(transaction.base, candidate.shortId));
      if (isAsItWas) filed.push(built);
      else overtaken.push(candidate);
    }
    for (const built of filed) await putSession(transaction, built);
    transaction.describe(subjectFor(filed));
    return overtaken;
  });
}

// Titles stay out of commit messages, which a later deletion or redaction could not reach once pushed.
function subjectFor(sessions: BuiltSession[]) {
  const verb = sessions.some(({ isNew }) => isNew) ? 'Import' : 'Update';
  return `${verb} ${sessions.length === 1 ? `session ${sessions[0]?.meta.name}` : plural(sessions.length, 'session')}`;
}

async function recordOutcomes(
  head: Snapshot,
  outcomes: Map<Candidate, Outcome>,
  report: ImportReport,
  memory: ImportMemory,
) {
  for (const [{ shortId, path, revision }, outcome] of outcomes) {
    if ('skipped' in outcome)
      report.skipped.push({ path, reason: outcome.skipped, ...(outcome.heldBack && { held_back: true }) });
    else if ('ignored' in outcome && outcome.ignored === 'out-of-scope') report.left_out++;
    else {
      if ('built' in outcome) addToReport(report, outcome.built);
      else report.empty.push(path);
      memory.rememberSession(shortId, revision + (await stateOf(head, shortId)));
    }
  }
}
