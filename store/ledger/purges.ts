// purges/<id>.json: the fingerprints of texts that must never be in the ledger again.
import { tryParseJson } from '../base/json.js';
import type { Snapshot } from '../git/snapshot.js';
import { type Fingerprints, fingerprintsSchema } from '../redact/fingerprints.js';
import type { Finding } from './findings.js';

export const PURGES = 'purges';

export const PURGE_SUBJECT = 'Purge text from the ledger and its history';

export const purgePath = ({ salt }: Fingerprints) => `${PURGES}/${salt.slice(0, 12)}.json` as const;

const parsePurge = (text: string | undefined) => fingerprintsSchema.safeParse(tryParseJson(text ?? '')).data;

/** The purges that any of these commits has, in the same order on every machine. `verify` reports a damaged one. */
export async function readPurges(...snapshots: (Snapshot | undefined)[]): Promise<Fingerprints[]> {
  const purges = new Map<string, Fingerprints>();
  for (const snapshot of snapshots) {
    for (const name of (await snapshot?.list(PURGES))?.keys() ?? []) {
      const purge = parsePurge(await snapshot?.text(`${PURGES}/${name}`));
      if (purge) purges.set(purge.salt, purge);
    }
  }
  return [...purges.values()].sort((a, b) => (a.salt < b.salt ? -1 : 1));
}

export async function verifyPurges(snapshot: Snapshot): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { path } of await snapshot.files(PURGES)) {
    if (parsePurge(await snapshot.text(path))) continue;
    const message = 'This is no record of a purge, so the text that it stood for could be stored again.';
    const fix = `Restore it from an earlier commit: \`git log -- ${path}\` lists them.`;
    findings.push({ level: 'problem', path, message, fix });
  }
  return findings;
}
