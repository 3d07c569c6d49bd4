import { plural } from '../../base/text/format.js';
import type { Ledger } from '../../ledger/ledger.js';
import { dropLocalCopies } from '../../ledger/local-copies.js';
import { firstPartPath } from '../../ledger/parts.js';
import { transact, type Transaction } from '../../ledger/transaction.js';
import { CHECKPOINTS, parseCheckpoint, writeCheckpoint } from '../../records/checkpoints/checkpoint.js';
import { putSession } from '../../records/sessions/build.js';
import { foldSessions } from '../../records/sessions/file.js';
import { sessionFolderOf, shortIdOfFolder } from '../../records/sessions/identity.js';
import {
  isUnreadableSession,
  META_FILE,
  readSession,
  type SessionMeta,
} from '../../records/sessions/meta.js';
import { redactorFor } from '../../records/sessions/rules.js';
import { SUMMARY_FILE, SUMMARY_PAGE } from '../../records/sessions/summaries/markdown.js';
import { TURNS_FILE, USAGE_FILE } from '../../records/sessions/turns.js';
import type { Redactor } from '../../redact/types.js';
import { scrubUnpushed } from '../../sync/scrub.js';
import { type ExposedUnit, isRunFolder, redactStoredFolder } from './scan.js';

const isRebuilt = (name: string, { streams }: SessionMeta) =>
  [
    META_FILE,
    TURNS_FILE,
    USAGE_FILE,
    SUMMARY_FILE,
    SUMMARY_PAGE,
    ...streams.map(({ file }) => file),
  ].includes(name);

/** For files that are neither records nor derived from them, such as a person's notes. */
async function redactFile(transaction: Transaction, path: string, redactor: Redactor) {
  const bytes = await transaction.base.read(path);
  const hidden = bytes && redactor.bytes(bytes);
  if (hidden && !hidden.equals(bytes)) transaction.write(path, hidden);
}

async function redactSession(ledger: Ledger, transaction: Transaction, folder: string, here: string) {
  const { base } = transaction;
  if (!(await base.entry(folder))) return;
  const redactor = await redactorFor(ledger, (await readSession(base, folder)).meta, here);
  for (const built of await foldSessions(ledger, [shortIdOfFolder(folder)], [base], redactor)) {
    await putSession(transaction, built);
    for (const name of built.files.keys()) {
      if (!isRebuilt(firstPartPath(name), built.meta))
        await redactFile(transaction, `${built.folder}/${name}`, redactor);
    }
  }
}

async function redactUnit(ledger: Ledger, transaction: Transaction, unit: string, here: string) {
  if (sessionFolderOf(unit)) return redactSession(ledger, transaction, unit, here);
  const checkpoint = unit.startsWith(CHECKPOINTS) && parseCheckpoint(await transaction.base.text(unit));
  if (checkpoint) return writeCheckpoint(transaction, checkpoint);
  const changed = await redactStoredFolder(transaction.base, unit, transaction.redactor);
  if (!changed) return redactFile(transaction, unit, transaction.redactor);
  for (const [path, content] of changed) {
    if (content) transaction.write(path, content);
    else transaction.remove(path);
  }
}

/** Redacts what a scan found, in one commit, then removes the old text from the caches and the unpushed commits. */
export async function applyRules(ledger: Ledger, exposed: readonly ExposedUnit[], here: string) {
  const { done, skipped } = await transact(ledger, async (transaction) => {
    const outcome = { done: [] as ExposedUnit[], skipped: [] as { path: string; reason: string }[] };
    for (const each of exposed) {
      try {
        await redactUnit(ledger, transaction, each.unit, here);
        outcome.done.push(each);
      } catch (error) {
        if (!isUnreadableSession(error)) throw error;
        outcome.skipped.push({ path: each.unit, reason: `${error.message} ${error.fix}` });
      }
    }
    transaction.describe(`Apply the redaction rules to ${plural(outcome.done.length, 'record')}`);
    return outcome;
  });
  // Also when nothing was found: an import may have redacted the files, and left the text in earlier commits.
  await dropLocalCopies(ledger);
  const units = done.map(({ unit }) => unit);
  const { pushed } = await scrubUnpushed(ledger, units);
  return {
    secrets_redacted: done.reduce((sum, { exposures }) => sum + exposures.length, 0),
    sessions: units.filter(sessionFolderOf).length,
    runs: units.filter(isRunFolder).length,
    skipped,
    in_pushed_history: pushed,
  };
}
