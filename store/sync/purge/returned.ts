// Plain git knows nothing of a purge. A pull and a push, or a force push from a clone that has not synced
// since, gives the shared history its old commits again.
import * as z from 'zod';
import { readIfThere, writeAtomically } from '../../base/files.js';
import { tryParseJson } from '../../base/json.js';
import { plural } from '../../base/text/format.js';
import { reaches } from '../../git/history.js';
import { git } from '../../git/run.js';
import { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Ledger } from '../../ledger/ledger.js';
import { PURGE_SUBJECT, PURGES, readPurges } from '../../ledger/purges.js';
import { findRemote, lastSeenTip } from '../remote.js';
import { Rewriter } from './rewrite.js';

const searchSchema = z.object({
  /** Those of the purges that were looked for. */
  salts: z.string(),
  tip: z.string(),
  found: z.object({ files: z.array(z.string()), commits: z.int() }).nullable(),
});

/** Where the shared history holds a text that was purged. */
export type ReturnedText = NonNullable<z.output<typeof searchSchema>['found']>;

// Kept among the indexes, which a pipeline caches.
const searchFile = (ledger: Ledger) => ledger.localPath('index', 'returned-text.json');

/**
 * Searches the remote's branch as last seen, or a bare ledger's own. Unless it is to be `thorough`, it reads only the
 * commits that have come since the last search, or since the last purge.
 */
export async function findReturnedText(ledger: Ledger, { thorough = false } = {}) {
  const head = await ledger.head();
  const tip = ledger.repository.bare ? head : await lastSeenTip(ledger, await findRemote(ledger));
  const purges = await readPurges(head, tip);
  if (!tip.commit || purges.length === 0) return null;

  const salts = purges.map(({ salt }) => salt).join();
  const stored = searchSchema.safeParse(tryParseJson(readIfThere(searchFile(ledger))?.toString() ?? '')).data;
  const last = !thorough && stored?.salts === salts ? stored : undefined;
  if (last?.tip === tip.commit) return last.found;
  const searched = last && (await Snapshot.at(ledger.objects, last.tip));
  if (last?.found && searched && (await reaches(ledger.dir, tip.commit, last.tip))) return last.found;

  const clean = thorough
    ? undefined
    : ((last?.found ? undefined : searched) ?? (await lastPurge(ledger, tip.commit, purges.length)));
  const rewriter = new Rewriter(ledger, purges, clean ? [clean] : []);
  await rewriter.search([tip.commit]);
  const commits = rewriter.rewritten.size;
  const found = commits ? { files: [...rewriter.paths].sort(), commits } : null;
  try {
    writeAtomically(searchFile(ledger), JSON.stringify({ salts, tip: tip.commit, found }));
  } catch {
    // A ledger that cannot be written to is searched again the next time.
  }
  return found;
}

/** A purge is committed on a history that it has just cleared of every text that it knew of. */
async function lastPurge(ledger: Ledger, tip: string, count: number) {
  const args = ['rev-list', '-1', '--fixed-strings', `--grep=${PURGE_SUBJECT}`, tip, '--', PURGES];
  const id = await git(ledger.dir, args);
  const commit = id ? await ledger.at(id) : undefined;
  return (await readPurges(commit)).length === count ? commit : undefined;
}

const FILES_NAMED = 3;

export function describeReturnedText({ files }: ReturnedText) {
  const more = files.length - FILES_NAMED;
  const named =
    files.slice(0, FILES_NAMED).join(', ') + (more > 0 ? ` and ${plural(more, 'more file')}` : '');
  return {
    message: `A purged text is back in the shared history, in ${named || "a commit's message"}. Somebody pushed it with plain git.`,
    fix: 'Run `daybook redact purge --again` in a clone, and ask everybody to use `daybook sync` in place of `git pull`.',
  };
}

export async function verifyPurgedText(_: Snapshot, ledger: Ledger): Promise<Finding[]> {
  const found = await findReturnedText(ledger, { thorough: true });
  return found ? [{ level: 'problem', path: PURGES, ...describeReturnedText(found) }] : [];
}
