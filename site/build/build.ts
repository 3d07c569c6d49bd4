import { usageError } from '../../store/base/errors.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { currentCommit } from '../../store/queries/for-site.js';
import { fingerprint, versionOf } from '../page.js';
import { listParts, openSite } from '../parts.js';
import { paths, type Stamp } from '../paths.js';
import { Maker } from './make.js';
import { type Manifest, Output } from './output.js';
import { writeSearchIndex } from './search.js';
import { makeParts } from './threads.js';

export interface BuildOptions {
  out: string;
  /** The path that the site will be served under. */
  base?: string;
  /** Adds the control that locks a site with a passphrase. */
  locked?: boolean;
  search: boolean;
  progress?: (done: number, total: number) => void;
}

/** `/team/ledger/`, from any way of writing it, a whole URL included. */
export function normaliseBase(given: string) {
  const names = given
    .replace(/^https?:\/\/[^/]*/i, '')
    .split('/')
    .filter((name) => name && name !== '.');
  if (names.some((name) => name === '..' || /[?#\\]/.test(name))) {
    throw usageError(
      `--base "${given}" is not a path.`,
      'Give the path that the site is served under, such as /team/ledger/.',
    );
  }
  const encode = (name: string) => encodeURIComponent(name).replace(/%25([0-9a-f]{2})/gi, '%$1');
  return `/${names.map((name) => `${encode(name)}/`).join('')}`;
}

const countPages = (files: Iterable<string>) => [...files].filter((file) => file.endsWith('.html')).length;

const filesIn = (manifest: Manifest) => new Set([...manifest.values()].flatMap(({ files }) => files));

/** Brings the folder `out` up to date with the ledger, making only what has changed. */
export async function buildSite(ledger: Ledger, { out, base = '/', locked, search, progress }: BuildOptions) {
  const site = await openSite(ledger);
  const output = new Output(out);
  const maker = new Maker(site, output, { base: normaliseBase(base), locked });
  return output.claim(async () => {
    const head = await currentCommit(ledger, {});
    const parts = await listParts(site);
    const manifest = output.readManifest();
    const present = output.list([...manifest.keys(), ...parts.map(({ key }) => key), paths.search]);
    const isFresh = (key: string, revision: string) =>
      manifest.get(key)?.revision === revision && manifest.get(key)?.files.every((file) => present.has(file));
    const finish = () => {
      const wanted = filesIn(manifest);
      output.remove([...present].filter((file) => !wanted.has(file) && present.delete(file)));
      output.saveManifest(manifest);
      const index = manifest.get(paths.search)?.revision ?? null;
      const revision = fingerprint(parts.map(({ key }) => manifest.get(key)?.revision));
      const stamp: Stamp = { ...versionOf(head, site.clock, revision), search: index };
      output.write(paths.stamp, JSON.stringify(stamp));
    };

    const stale = parts.filter((part) => !isFresh(part.key, maker.revisionOf(part)));
    // If this build is cut short, the next must trust nothing that it may have touched.
    for (const { key } of stale) manifest.set(key, { revision: '', files: [] });
    if (stale.length) output.saveManifest(manifest);
    const made = await makeParts(site, maker, stale, (taken) => progress?.(taken, stale.length));
    for (const { key, revision, files } of made) manifest.set(key, { revision, files });
    const listed = new Set([...parts.map(({ key }) => key), ...(search ? [paths.search] : [])]);
    for (const key of manifest.keys()) if (!listed.has(key)) manifest.delete(key);
    finish();

    // The overview changes with every commit, and is not indexed.
    const revision = search && fingerprint(parts.map(({ key }) => key && manifest.get(key)?.revision));
    if (revision && !isFresh(paths.search, revision)) {
      manifest.set(paths.search, { revision, files: await writeSearchIndex(output) });
      finish();
    }
    return {
      out,
      pages: countPages(filesIn(manifest)),
      rendered: countPages(made.flatMap(({ files }) => files)),
      commit: head.commit,
      warnings: made.flatMap(({ problem }) => problem ?? []).sort(),
    };
  });
}
