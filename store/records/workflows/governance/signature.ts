import { devNull } from 'node:os';
import { join } from 'node:path';
import { readIfThere } from '../../../base/files.js';
import { git, tryGit } from '../../../git/run.js';
import type { Snapshot } from '../../../git/snapshot.js';
import type { Ledger } from '../../../ledger/ledger.js';

/** The commit that gave a file its content, and the fingerprints of the key that validly signed it. */
interface Signed {
  commit: string;
  fingerprints: string[];
}

const LOG = ['--no-replace-objects', '-c', 'log.showSignature=false', '-c', 'log.follow=false', 'log', '-1'];

// With the full history, a merge cannot hide a later change by keeping the older side's file.
const lastChange = (ledger: Ledger, revisions: string, path: string) =>
  tryGit(ledger.dir, [
    ...LOG,
    '--format=%H',
    '--full-history',
    '--topo-order',
    '--no-merges',
    revisions,
    '--',
    path,
  ]);

async function fingerprintsOf(ledger: Ledger, commit: string) {
  // Trust is decided by fingerprint, so git's own list of signers is left empty.
  const args = ['-c', `gpg.ssh.allowedSignersFile=${devNull}`, ...LOG, '--format=%G? %GF %GP', commit];
  const [verdict, ...fingerprints] = (await git(ledger.dir, args)).trim().split(' ');
  return verdict === 'G' || verdict === 'U' ? fingerprints.filter(Boolean) : [];
}

/** What was found when the branch was `at` a commit, so that a later look covers only newer commits. */
interface Seen {
  at: string;
  blob: string | undefined;
  signed: Signed;
}

const lastSeen = new WeakMap<Ledger, Map<string, Seen>>();

/** Undefined when this clone's history does not show which commit wrote the file as it is. */
export async function signerOf(
  ledger: Ledger,
  snapshot: Snapshot,
  path: string,
): Promise<Signed | undefined> {
  const at = snapshot.commit ?? '';
  const blob = (await snapshot.entry(path))?.id;
  const seen = lastSeen.get(ledger) ?? new Map<string, Seen>();
  lastSeen.set(ledger, seen);
  const earlier = seen.get(path);
  if (earlier && earlier.blob === blob) {
    const since = earlier.at === at ? undefined : await lastChange(ledger, `${earlier.at}..${at}`, path);
    if (!since || (since.status === 0 && since.stdout.length === 0))
      return Object.assign(earlier, { at }).signed;
  }

  const commit = (await lastChange(ledger, at, path)).stdout.toString().trim();
  // A shallow clone's oldest commit seems to have written every file.
  const isCutOff = readIfThere(join(ledger.repository.gitDir, 'shallow'))?.includes(commit);
  if (!commit || isCutOff || (await (await ledger.at(commit)).entry(path))?.id !== blob) return undefined;
  const signed = { commit, fingerprints: await fingerprintsOf(ledger, commit) };
  if (signed.fingerprints.length) seen.set(path, { at, blob, signed });
  return signed;
}
