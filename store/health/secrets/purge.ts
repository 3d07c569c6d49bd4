// The side of a purge that begins it. What the other clones do is in purge/clone.ts.
import fs from 'node:fs';
import { join } from 'node:path';
import { DaybookError } from '../../base/errors.js';
import { idOf, type Snapshot } from '../../git/snapshot.js';
import { writableRef } from '../../ledger/advance.js';
import type { Ledger } from '../../ledger/ledger.js';
import { openLedger } from '../../ledger/open.js';
import { PURGE_SUBJECT, purgePath, readPurges } from '../../ledger/purges.js';
import { loadRedactor } from '../../ledger/redactor.js';
import { transact, Transaction } from '../../ledger/transaction.js';
import { isUnreadableRecord } from '../../records/kind/kind.js';
import { redactedKindOf, unitOf } from '../../records/kinds.js';
import { type Fingerprints, fingerprintsOf, spellingsOf } from '../../redact/fingerprints.js';
import { localFolderOf } from '../../sync/local-remote.js';
import { purgeClone } from '../../sync/purge/clone.js';
import { Rewriter } from '../../sync/purge/rewrite.js';
import { findRemote, type Remote } from '../../sync/remote.js';
import { fetchAllRefs, replaceHistory } from '../../sync/replace-history.js';
import { sync } from '../../sync/sync.js';
import { asOnlySyncer, type Fetched, fetchTip, untilWon } from '../../sync/transfer.js';
import { findingsIn } from '../verify/checks.js';

/** What a purge is about to change. It never holds a text. */
export interface PurgePreview {
  texts: number;
  /** The lines whose text is in no commit. */
  lines_not_found: number[];
  /** The file in which the texts' fingerprints are stored. */
  record: string;
  /** The files that hold a text in any version. */
  files: string[];
  /** How many commits get new ids. */
  commits: number;
  /** Without credentials; null when the ledger has none. */
  remote: string | null;
  /** The remote's branches and tags that are rewritten. */
  remote_refs: string[];
  /** How often a text is a record's own id, which stays. */
  kept_as_ids: number;
}

export interface PurgeOptions {
  interactive: boolean;
  /** Throws to leave everything as it is. */
  confirm: (preview: PurgePreview) => Promise<void>;
}

/**
 * Removes texts from the ledger, its history and its remote, and has every clone do so at its next sync. The texts of
 * all earlier purges go too, so a purge of no text removes those that have come back.
 */
export async function purge(
  ledger: Ledger,
  textsByLine: ReadonlyMap<number, string>,
  { interactive, confirm }: PurgeOptions,
) {
  writableRef(ledger);
  refuseShallow(ledger);
  const fingerprints = fingerprintsOf([...textsByLine.values()]);
  const remote = await findRemote(ledger, { interactive });
  let isConfirmed = false;
  const attempt = async () => {
    const fetched = remote && (await fetchTip(ledger, remote));
    const plan = await planPurge(ledger, fetched?.hasBranch ? fetched : undefined, fingerprints);
    const preview = previewOf(plan, textsByLine, remote);
    if (preview.texts === 0 && preview.commits === 0) throw nothingCameBack();
    if (!isConfirmed) await confirm(preview);
    isConfirmed = true;
    return (await carryOut(ledger, plan)) ? preview : undefined;
  };
  const preview = await asOnlySyncer(ledger, () => untilWon(remote ?? { url: ledger.dir }, attempt));

  // From here on, this clone is like any other.
  await sync(ledger, { interactive }).catch((cause: unknown) => {
    if (!(cause instanceof DaybookError)) throw cause;
    const message = `The purge is recorded, and this clone has yet to finish it. ${cause.message}`;
    throw new DaybookError(cause.code, { message, fix: `${cause.fix} Then run \`daybook sync\`.`, cause });
  });
  const folder = remote && localFolderOf(ledger, remote);
  return { ...preview, remote_cleaned: folder !== undefined && (await cleanLocalRemote(folder)) };
}

type Plan = Awaited<ReturnType<typeof planPurge>>;

/** Makes the new history and checks it. No ref moves. `shared` is absent while no remote has the ledger. */
async function planPurge(ledger: Ledger, shared: Fetched | undefined, fingerprints: Fingerprints) {
  const head = await ledger.head();
  const tip = shared?.tip ?? head;
  const branch = `refs/heads/${shared?.remote.branch}`;
  const before = shared ? await fetchAllRefs(ledger, shared.remote) : new Map<string, string>();
  if (shared) before.set(branch, idOf(tip));

  const rewriter = new Rewriter(ledger, [...(await readPurges(head, tip)), fingerprints]);
  await rewriter.rewrite([...before.values(), idOf(head)]);
  const base = await ledger.at(rewriter.newId(idOf(tip)));
  const transaction = new Transaction(base, await loadRedactor(ledger, undefined, base));
  recordPurge(transaction, fingerprints);
  await deriveAgain(ledger, transaction, rewriter.paths);
  const next = await ledger.at((await transaction.commit(ledger)) ?? idOf(base));
  if (base.commit !== tip.commit) await refuseDamage(ledger, tip, next, rewriter);

  const updates = new Map<string, string>();
  for (const [ref, id] of before) if (rewriter.rewritten.has(id)) updates.set(ref, rewriter.newId(id));
  const rewrittenRefs = [...updates.keys()];
  updates.set(branch, idOf(next));
  return { remote: shared?.remote, fingerprints, rewriter, before, updates, rewrittenRefs };
}

const nothingCameBack = () =>
  new DaybookError('nothing-to-purge', {
    message: 'No text that was purged is in the history, so nothing was changed.',
    fix: 'To remove another text, run `daybook redact purge -`.',
  });

const previewOf = (
  { rewriter, rewrittenRefs, fingerprints }: Plan,
  textsByLine: ReadonlyMap<number, string>,
  remote: Remote | undefined,
): PurgePreview => ({
  texts: textsByLine.size,
  lines_not_found: [...textsByLine].flatMap(([line, text]) =>
    spellingsOf(text).some((spelling) => rewriter.hider.met.has(spelling)) ? [] : [line],
  ),
  record: purgePath(fingerprints),
  files: [...rewriter.paths].sort(),
  commits: rewriter.rewritten.size,
  remote: remote?.url ?? null,
  remote_refs: rewrittenRefs,
  kept_as_ids: rewriter.hider.keptAsIds,
});

/** False means that somebody pushed since the plan was made. */
async function carryOut(ledger: Ledger, { remote, fingerprints, rewriter, before, updates }: Plan) {
  if (remote) return replaceHistory(ledger, remote, before, updates);
  await transact(ledger, (transaction) => recordPurge(transaction, fingerprints));
  await purgeClone(ledger);
  await transact(ledger, (transaction) => {
    transaction.describe('Derive the files of the purged sessions again');
    return deriveAgain(ledger, transaction, rewriter.paths);
  });
  return true;
}

function recordPurge(transaction: Transaction, fingerprints: Fingerprints) {
  transaction.describe(PURGE_SUBJECT);
  transaction.writeVerbatim(purgePath(fingerprints), `${JSON.stringify(fingerprints, null, 2)}\n`);
}

/** A turn's hash and a session's title, for example, follow from the text that has just changed. */
async function deriveAgain(ledger: Ledger, transaction: Transaction, paths: Iterable<string>) {
  for (const unit of new Set(Array.from(paths, unitOf))) {
    try {
      await redactedKindOf(unit)?.derived?.rebuild(transaction, unit, ledger);
    } catch (error) {
      if (!isUnreadableRecord(error)) throw error;
    }
  }
}

async function refuseDamage(ledger: Ledger, before: Snapshot, after: Snapshot, { hider }: Rewriter) {
  const problemsIn = async (snapshot: Snapshot) =>
    (await findingsIn(snapshot, ledger)).filter(({ level }) => level === 'problem');
  const problems = await problemsIn(after);
  const known = new Set(
    problems.length ? (await problemsIn(before)).map(({ path }) => hider.text(path)) : [],
  );
  const damage = problems.find(({ path }) => !known.has(path));
  if (!damage) return;
  throw new DaybookError('purge-would-damage', {
    message: `With a mark in place of the text, ${damage.path} could no longer be read: ${hider.text(damage.message)}`,
    fix: 'Take the text out of that file or row first, sync, and purge again. Nothing was changed.',
  });
}

function refuseShallow({ dir, repository }: Ledger) {
  if (!fs.existsSync(join(repository.gitDir, 'shallow'))) return;
  throw new DaybookError('shallow-clone', {
    message: `${dir} has only the end of the ledger's history, and a purge rewrites all of it.`,
    fix: 'Run `git fetch --unshallow` there, then try again.',
  });
}

/** A host drops old commits by itself, in time. A remote on this machine has nobody else to do it. */
async function cleanLocalRemote(folder: string) {
  const bare = await openLedger(folder).catch(() => undefined);
  if (!bare) return false;
  try {
    await asOnlySyncer(bare, async () => purgeClone(bare, { theirs: await bare.head() }));
    return true;
  } catch {
    // It may belong to another account. The caller says what is left to do.
    return false;
  } finally {
    bare.close();
  }
}
