import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { buildForReaders } from '../../../site/build/for-readers.js';
import { DaybookError, usageError } from '../../../store/base/errors.js';
import { withLock } from '../../../store/base/lock.js';
import { readGitConfig } from '../../../store/git/config.js';
import { initRepository, objectFormatOf } from '../../../store/git/init.js';
import { checkedOutRef } from '../../../store/git/refs.js';
import { repositoryAt } from '../../../store/git/repository.js';
import { git, NO_HOOKS, tryGit } from '../../../store/git/run.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { ownSite, publishedRepository } from '../../../store/ledger/local-copies.js';
import { siteSettings } from '../../../store/ledger/site-settings.js';
import { remoteId } from '../../../store/records/sessions/project.js';
import { requireAnswer } from '../../../store/sync/network.js';
import { push, pushError } from '../../../store/sync/push.js';
import { remoteObjectFormat } from '../../../store/sync/remote-format.js';
import { refuseWhileUnshared } from '../../../store/sync/unshared.js';
import { withoutCredentials } from '../../../store/sync/url.js';
import { requirePrivatePagesAt } from './pages.js';

const SUBJECT = 'Publish the Daybook site';

export async function requireAccess(ledger: Ledger) {
  const { access } = await ledger.settings(siteSettings);
  if (access) return access;
  throw new DaybookError('no-site-access', {
    message:
      'Nothing is published until daybook.yaml says who may read the site, which holds every transcript.',
    fix: 'Set site.access to passphrase, to host if the host restricts its readers, or to public.',
  });
}

export async function publishToFolder(ledger: Ledger, out: string, base?: string) {
  return {
    access: await requireAccess(ledger),
    ...(await buildForReaders(ledger, { out, base, search: true })),
  };
}

/** GitHub serves a project's pages below its name. */
const baseAt = (url: string) => /^github\.com\/[^/]+\/(?!.*\.github\.io$)(.+)/.exec(remoteId(url))?.[1];

/** Replaces a branch with one commit, so that no earlier site, perhaps in the clear, stays in its history. */
export async function publishToBranch(
  ledger: Ledger,
  {
    remote,
    branch,
    base,
    interactive,
  }: { remote: string; branch: string; base?: string; interactive: boolean },
) {
  const access = await requireAccess(ledger);
  await refuseWhileUnshared(ledger);
  const ref = `refs/heads/${branch}`;
  if ((await tryGit(ledger.dir, ['check-ref-format', ref])).status !== 0)
    throw usageError(`"${branch}" cannot name a branch.`, 'Choose another, such as gh-pages.');
  const config = await readGitConfig(ledger.dir);
  const named = config.get(`remote.${remote}.url`);
  if (!named && (!/[:/\\]/.test(remote) || remote.startsWith('-')))
    throw usageError(
      `The ledger has no remote "${remote}".`,
      'Give --remote a name or an address, or use --out DIR.',
    );
  const address = /^[^/\\]+:/.test(named ?? remote)
    ? (named ?? remote)
    : resolve(named ? ledger.dir : '.', named ?? remote);
  const out = ownSite(ledger, 'published-site');
  const cwd = publishedRepository(ledger);
  const destination = { url: withoutCredentials(address), config, interactive };
  if (access === 'host') await requirePrivatePagesAt(ledger, address);

  return withLock(`${cwd}.lock`, async () => {
    if (!repositoryAt(cwd))
      await initRepository(cwd, {
        bare: true,
        objectFormat: (await remoteObjectFormat(address)) ?? objectFormatOf(config),
      });
    await git(cwd, ['config', 'include.path', join(ledger.repository.gitDir, 'config')]);
    const [tip = ''] = (await requireAnswer(cwd, destination, ['ls-remote', address, ref])).split('\t');
    if (tip)
      await requireAnswer(cwd, destination, ['fetch', '--quiet', '--no-tags', '--depth=1', address, ref]);
    const [tree, subject] = tip
      ? (await git(cwd, ['show', '--no-patch', '--no-show-signature', '--format=%T%n%s', tip])).split('\n')
      : [];
    const isOurs = subject === SUBJECT || /^(Create|Update|Delete) CNAME$/.test(subject ?? '');
    if ((tip && !isOurs) || (named && ref === checkedOutRef(ledger.repository) && remote === 'origin')) {
      throw new DaybookError('branch-in-use', {
        message: `The branch ${branch} of ${destination.url} holds something that Daybook did not publish.`,
        fix: 'Choose another with --branch, or delete that one first.',
      });
    }

    const domain = tip ? (await tryGit(cwd, ['show', `${tip}:CNAME`])).stdout : '';
    const built = await publishToFolder(ledger, out, base ?? (domain.length ? '/' : baseAt(address)));
    fs.writeFileSync(join(out, '.nojekyll'), '');
    if (domain.length) fs.writeFileSync(join(out, 'CNAME'), domain);
    else fs.rmSync(join(out, 'CNAME'), { force: true });
    const own = [
      ...NO_HOOKS,
      '-c',
      'core.autocrlf=false',
      '-c',
      'user.name=Daybook',
      '-c',
      'user.email=daybook@localhost',
      `--git-dir=${cwd}`,
      `--work-tree=${out}`,
    ];
    await git(out, [...own, 'add', '--all', '--force', '--', '.', ':!.daybook-site.*']);
    const written = await git(out, [...own, 'write-tree']);
    if (written !== tree) {
      const commit = await git(out, [...own, 'commit-tree', '--no-gpg-sign', '-m', SUBJECT, written]);
      await git(cwd, ['update-ref', 'refs/heads/site', commit]);
      const request = { remote: address, updates: new Map([[ref, commit]]), leases: new Map([[ref, tip]]) };
      const { ok, stdout, reason } = await push(cwd, destination, request);
      if (!ok) throw pushError(destination.url, stdout, reason);
      await git(cwd, ['gc', '--auto', '--quiet']);
    }
    return { ...built, remote: destination.url, branch, pushed: written !== tree };
  });
}
