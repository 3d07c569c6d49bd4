// A site that leaves this machine: as it is, or with every file encrypted.
import fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { DaybookError } from '../../store/base/errors.js';
import { withLock } from '../../store/base/lock.js';
import { ledgerId } from '../../store/git/history.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { ownSite, rememberSite } from '../../store/ledger/local-copies.js';
import { siteSettings } from '../../store/ledger/site-settings.js';
import { requireSecret } from '../../store/records/secrets/read.js';
import { fingerprint } from '../page.js';
import { paths } from '../paths.js';
import {
  deriveKeys,
  type Keys,
  OPEN_PROBLEMS,
  PROOF,
  seal,
  VAULT,
  vaultPath,
  WORKER_FILE,
} from '../vault.js';
import { type BuildOptions, buildSite, normaliseBase } from './build.js';
import { notingFailure } from './failure.js';
import { lockedHead } from './head.js';
import { type Manifest, Output } from './output.js';
import { readLockScript, render } from './renderer.js';

/** Anybody can try passphrases against the files, as fast as their machines allow. */
const SHORTEST_PASSPHRASE = 16;

export async function buildForReaders(ledger: Ledger, options: BuildOptions) {
  const built = await notingFailure(options.out, () => buildWithAccess(ledger, options));
  if (options.out !== ownSite(ledger, 'published-site')) rememberSite(ledger, options);
  return built;
}

async function buildWithAccess(ledger: Ledger, options: BuildOptions) {
  const { access, passphrase_ref } = await ledger.settings(siteSettings);
  if (access !== 'passphrase') return buildSite(ledger, options);
  const passphrase = await requireSecret(await ledger.head(), passphrase_ref);
  if (passphrase.trim().length < SHORTEST_PASSPHRASE) {
    throw new DaybookError('weak-passphrase', {
      message: `The site's passphrase has fewer than ${SHORTEST_PASSPHRASE} characters.`,
      fix: `Give \`daybook secret set ${passphrase_ref}\` five or more random words.`,
    });
  }
  const clear = new Output(ownSite(ledger, 'site-in-clear'));
  const output = new Output(options.out);
  const salt = await ledgerId(ledger.dir);
  const keys = await deriveKeys(passphrase, salt);
  return withLock(`${clear.dir}.lock`, async () => {
    const built = await buildSite(ledger, { ...options, out: clear.dir, locked: true });
    await output.claim(() =>
      encrypt(clear, output, keys, { base: normaliseBase(options.base ?? '/'), salt }),
    );
    return { ...built, out: output.dir };
  });
}

async function encrypt(clear: Output, output: Output, keys: Keys, props: { base: string; salt: string }) {
  const earlier = output.readManifest();
  const manifest: Manifest = new Map();
  const present = output.list([...earlier.keys(), VAULT, paths.stamp]);
  const sealed = new Set<string>();
  const known = new Set(earlier.get(VAULT)?.revision.split(' '));
  const revisions = [];
  for (const file of [...[...clear.readManifest().values()].flatMap(({ files }) => files), PROOF]) {
    const path = await vaultPath(keys, file);
    const { size, mtimeMs } = fs.statSync(join(clear.dir, file));
    const revision = fingerprint([path, size, mtimeMs]);
    if (!known.has(revision) || !present.has(path))
      output.write(
        path,
        Buffer.concat(await seal(keys, file, gzipSync(fs.readFileSync(join(clear.dir, file))))),
      );
    sealed.add(path);
    revisions.push(revision);
  }
  manifest.set(VAULT, { revision: revisions.sort().join(' '), files: [...sealed].sort() });

  // Hosts answer an address that they do not have with 404.html, which is how a link leads in.
  const frame = { title: 'Daybook', base: null, head: lockedHead(), bare: true };
  const prompt = await render({ path: '', page: { view: 'Locked', title: 'Private', props }, frame });
  const open = {
    'index.html': prompt,
    [paths.notFound]: prompt,
    [WORKER_FILE]: readLockScript('unlock.js'),
    [OPEN_PROBLEMS]: '[]',
  };
  for (const [file, content] of Object.entries(open))
    manifest.set(file, { revision: '', files: [output.write(file, content)] });
  output.remove([...present].filter((file) => !sealed.has(file) && !manifest.has(file)));
  output.saveManifest(manifest);
}
