import { codeOf, DaybookError } from '../../../store/base/errors.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import { type BlobSink, BlobWriter } from '../../../store/ledger/blobs.js';
import { formatAt } from '../../../store/ledger/format.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { buildSession, type BuiltSession } from '../../../store/records/sessions/build.js';
import { storedCopies } from '../../../store/records/sessions/file.js';
import type { Observed } from '../../../store/records/sessions/meta.js';
import { readerOf } from '../../../store/records/sessions/streams.js';
import {
  type ImportedSummary,
  readImportedSummary,
} from '../../../store/records/sessions/summaries/imported.js';
import { withoutUndefined } from '../../../store/records/sessions/transcript.js';
import { likelierAgent } from '../../../store/transcripts/borrowers.js';
import type { SessionFacts, Source, SourceRecord } from '../../../store/transcripts/types.js';
import { reasonFor } from './discover.js';
import { ReadAhead } from './read-ahead.js';
import { hasRepositoryRules, lacksEarlierRules, rulesFor, untracedFolder } from './rules.js';
import { isInScope, isNarrowed, type Scope, outlineOf } from './scope.js';
import { withoutShortForm } from './short-form.js';

/** What another tool knew of a transcript. Whatever the transcript itself says comes first. */
export interface Annotation {
  facts: SessionFacts;
  summary?: ImportedSummary;
  agent?: string;
}

export interface Job {
  shortId: string;
  sources: Source[];
  summary?: ImportedSummary;
  /** Whether the other sessions have been read, and with them the repositories that they ran in. */
  isLast?: boolean;
}

/** What every job of one import shares. Plain data. */
export interface ImportSettings {
  dir: string;
  commit: string;
  user: string;
  scope: Scope;
  dryRun: boolean;
  /** Set for a recording. */
  isOpen?: boolean;
  observed?: Observed;
  repositories?: readonly string[];
}

export type Outcome =
  | { built: BuiltSession }
  | { skipped: string; heldBack?: boolean }
  | { ignored: 'empty' | 'out-of-scope' | 'until-last' };

/** Turns sources into built sessions, one at a time. What it built is stored once `finish` has resolved. */
export interface SessionBuilder {
  run(job: Job): Promise<Outcome>;
  finish(): Promise<void>;
}

// These errors would recur for every file, so they stop the whole import.
const FATAL = /^(disk-full|no-git|git-failed|broken-redaction-rule)$/;

export function builderInThisThread(
  ledger: Ledger,
  settings: ImportSettings,
  onRead: (bytes: number) => void,
  /** Takes the sessions' files in place of the repository. */
  sink?: BlobSink,
): SessionBuilder {
  const blobs = new BlobWriter(settings.dryRun ? undefined : ledger.dir, settings.commit);
  let base: Snapshot | undefined;
  return {
    async run(job) {
      base ??= await ledger.at(settings.commit);
      const main = job.sources.find(({ subagent }) => subagent === undefined) ?? job.sources[0];
      if (!main) return { ignored: 'empty' };
      const mainRecords = new ReadAhead(() => readerOf(main).records(main));
      try {
        return await build(job, main, mainRecords, { ledger, base, blobs: sink ?? blobs, settings, onRead });
      } catch (error) {
        if (error instanceof DaybookError && FATAL.test(error.code)) throw error;
        return { skipped: reasonFor(error), heldBack: codeOf(error) === 'missing-redaction-rules' };
      } finally {
        await mainRecords.close();
      }
    },
    finish: () => blobs.finish(),
  };
}

interface BuildContext {
  ledger: Ledger;
  base: Snapshot;
  blobs: BlobSink;
  settings: ImportSettings;
  onRead: (bytes: number) => void;
}

async function build(
  { shortId, sources, summary, isLast }: Job,
  main: Source,
  mainRecords: ReadAhead<SourceRecord[]>,
  { ledger, base, blobs, settings, onRead }: BuildContext,
): Promise<Outcome> {
  // Whose rules apply must be known before the first record is redacted.
  const outline = await outlineOf(main, mainRecords, settings.scope);
  if (isNarrowed(settings.scope) && !isInScope(settings.scope, outline)) return { ignored: 'out-of-scope' };
  if (!isLast && untracedFolder(outline)) return { ignored: 'until-last' };
  const rules = await rulesFor(ledger, outline, settings.repositories);

  const copies = await storedCopies(shortId, base);
  const { stored, incoming } = withoutShortForm(copies, sources);
  const streams = incoming.map((source) => ({
    reader: source.reader,
    subagent: source.subagent,
    async *records() {
      for await (const batch of source === main ? mainRecords.all() : readerOf(source).records(source)) {
        onRead(batch.reduce((bytes, { line }) => bytes + line.length, 0));
        yield batch;
      }
    },
  }));
  const facts: SessionFacts = withoutUndefined({ ...main.facts });
  const draft = {
    identity: { agent: likelierAgent(main.agent, stored[0]?.meta.agent), id: main.sessionId },
    stored,
    format: await formatAt(base),
    summary: summary && readImportedSummary(summary),
    incoming: {
      streams,
      facts,
      source: settings.isOpen === undefined ? 'import' : 'record',
      user: settings.user,
      isOpen: settings.isOpen,
      observed: settings.observed,
      hasRepositoryRules: hasRepositoryRules(rules) && !untracedFolder(outline),
    },
  };
  const lacksRules = draft.stored.some(({ meta }) => lacksEarlierRules(outline, meta, rules));
  // Without its rules, a session is built only to see whether it has grown, and none of it is stored.
  const built = await buildSession(
    draft,
    rules.redactor,
    lacksRules ? new BlobWriter(undefined, settings.commit) : blobs,
  );
  if (lacksRules && built?.changed) {
    throw new DaybookError('missing-redaction-rules', {
      message: `What is new in it is held back: it was redacted by rules that cannot be found, and ${outline.cwd} is gone.`,
      fix: 'Make that folder again, with its .daybook/REDACT.md if the rules still matter, and import again.',
    });
  }
  return built ? { built } : { ignored: 'empty' };
}
