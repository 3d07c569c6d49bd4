// What a clone derives from its records, and so must lose whenever a text is removed from them.
import fs from 'node:fs';
import { join } from 'node:path';
import { readIfThere, writeAtomically } from '../base/files.js';
import { tryParseJson } from '../base/json.js';
import { tryLock, withLock } from '../base/lock.js';
import { dropIndexes } from './indexes.js';
import type { Ledger } from './ledger.js';

/** A build holds this lock, in the site's own folder. */
export const SITE_LOCK = '.daybook-site.lock';

const OWN_SITES = ['site', 'served-site', 'published-site', 'site-in-clear'] as const;

export const ownSite = (ledger: Ledger, name: (typeof OWN_SITES)[number]) => ledger.localPath(name);
export const publishedRepository = (ledger: Ledger) => ledger.localPath('published.git');

/** A server holds this lock while it keeps `served-site` up to date. */
export const servingLock = (ledger: Ledger) => ledger.localPath('serving.lock');

/** How a site was last built, so that it can be built again. */
export interface BuiltSite {
  out: string;
  base?: string;
  search: boolean;
}

const builtSitesFile = (ledger: Ledger) => ledger.localPath('built-sites.json');

/** The sites that were built from this clone, and are still there. */
export function builtSites(ledger: Ledger) {
  const stored: unknown = tryParseJson(readIfThere(builtSitesFile(ledger))?.toString() ?? '');
  return (Array.isArray(stored) ? (stored as BuiltSite[]) : []).filter(({ out }) =>
    fs.existsSync(join(out, SITE_LOCK)),
  );
}

export function rememberSite(ledger: Ledger, { out, base, search }: BuiltSite) {
  const others = builtSites(ledger).filter((site) => site.out !== out);
  try {
    writeAtomically(builtSitesFile(ledger), JSON.stringify([...others, { out, base, search }]));
  } catch {
    // A site may be built from a ledger that cannot be written to, and from which nothing can be removed.
  }
}

/** Deletes the indexes, and the sites inside the git folder. A running server corrects its own site. */
export async function dropLocalCopies(ledger: Ledger) {
  await dropIndexes(ledger);
  const release = tryLock(servingLock(ledger));
  release?.();
  for (const name of OWN_SITES) if (release || name !== 'served-site') await emptySite(ownSite(ledger, name));
  const published = publishedRepository(ledger);
  if (fs.existsSync(published))
    await withLock(`${published}.lock`, () => fs.promises.rm(published, { recursive: true, force: true }));
}

async function emptySite(folder: string) {
  if (!fs.existsSync(folder)) return;
  await withLock(join(folder, SITE_LOCK), async () => {
    for (const name of fs.readdirSync(folder))
      if (name !== SITE_LOCK) await fs.promises.rm(join(folder, name), { recursive: true, force: true });
  });
}
