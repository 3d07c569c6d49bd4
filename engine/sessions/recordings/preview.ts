// A recording as it would stand in the ledger if it were filed now. The code that files it also builds and redacts
// this, so it shows nothing that filing would hide. Nothing is stored.
import { DaybookError } from '../../../store/base/errors.js';
import { identityOf, readGitConfig } from '../../../store/git/config.js';
import { idOf } from '../../../store/git/snapshot.js';
import type { BlobSink } from '../../../store/ledger/blobs.js';
import { formatAt } from '../../../store/ledger/format.js';
import { LedgerInMemory } from '../../../store/ledger/in-memory.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor, loadRules } from '../../../store/ledger/redactor.js';
import { showSession } from '../../../store/queries/session.js';
import { buildSession } from '../../../store/records/sessions/build.js';
import { storedCopies } from '../../../store/records/sessions/file.js';
import { recordingFile } from '../../../store/records/sessions/recording/machine.js';
import { changedAt } from '../../agents/files.js';
import { builderInThisThread } from '../import/builder.js';
import { type Candidate, findCandidates } from '../import/candidates.js';
import { ImportMemory } from '../import/memory.js';
import { draftOfLog } from './file.js';
import type { Recording } from './recording.js';

async function buildFromTranscripts(
  ledger: Ledger,
  { branch, observed }: Recording,
  candidate: Candidate,
  blobs: BlobSink,
) {
  const settings = {
    dir: ledger.dir,
    commit: idOf(await ledger.head()),
    user: identityOf(await readGitConfig(ledger.dir)).name,
    scope: {},
    dryRun: true,
    isOpen: true,
    observed,
  };
  const sources = (await candidate.sources()).map((source) => ({
    ...source,
    facts: { branch, ...source.facts },
  }));
  const builder = builderInThisThread(ledger, settings, () => undefined, blobs);
  const outcome = await builder.run({ shortId: candidate.shortId, sources, isLast: true });
  if (!('skipped' in outcome)) return 'built' in outcome ? outcome.built : undefined;
  throw new DaybookError('no-transcript', {
    message: `This session cannot be shown: ${outcome.skipped}`,
    fix: 'See its recording with `daybook record status`.',
  });
}

async function buildFromLog(ledger: Ledger, recording: Recording, blobs: BlobSink) {
  const head = await ledger.head();
  const stored = await storedCopies(recording.short_id, head);
  const draft = { ...(await draftOfLog(ledger, recording, true)), format: await formatAt(head), stored };
  return buildSession(draft, await loadRedactor(ledger, recording.top), blobs);
}

/** `revision` is quick to get, and changes whenever what `show` gives could. That is undefined until there is a prompt. */
export async function previewOf(ledger: Ledger, recording: Recording) {
  const { short_id, transcripts, top, by_hand } = recording;
  const { candidates } = await findCandidates(transcripts, true, new ImportMemory(ledger));
  const candidate = candidates.find(({ shortId }) => shortId === short_id);
  const { custom, allowed } = await loadRules(ledger, top);
  const records = by_hand ? changedAt(recordingFile(short_id, 'log.jsonl')) : candidate?.revision;
  return {
    revision: JSON.stringify([records, custom.map(({ definition }) => definition), allowed]),
    async show() {
      const memory = new LedgerInMemory(ledger, idOf(await ledger.head()));
      try {
        const built = by_hand
          ? await buildFromLog(ledger, recording, memory.blobs)
          : candidate && (await buildFromTranscripts(ledger, recording, candidate, memory.blobs));
        if (!built) return undefined;
        await memory.hold(built.folder, built.files);
        return await showSession(memory, { name: built.meta.name });
      } finally {
        memory.close();
      }
    },
  };
}
