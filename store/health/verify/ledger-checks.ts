import { DaybookError } from '../../base/errors.js';
import { MAX_FILE_BYTES, MB } from '../../base/limits.js';
import { git, tryGit } from '../../git/run.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import { SETTINGS_FILE } from '../../ledger/format.js';
import type { Ledger } from '../../ledger/ledger.js';
import { isPortableName } from '../../ledger/paths.js';
import { settingsSections } from '../../records/settings.js';

export async function verifyRepository(_: Snapshot, { dir }: Ledger): Promise<Finding[]> {
  const { status, stdout, stderr } = await tryGit(dir, [
    'fsck',
    '--no-dangling',
    '--no-progress',
    '--connectivity-only',
  ]);
  if (status === 0) return [];
  const message = `git reports damage: ${`${stderr}${stdout.toString()}`.trim().split('\n').slice(0, 5).join('; ')}`;
  return [
    { level: 'problem', path: '.git', message, fix: 'A fresh clone of the remote restores what was pushed.' },
  ];
}

export async function verifySettings(_: Snapshot, ledger: Ledger): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const section of settingsSections) {
    await ledger.settings(section).catch((error) => {
      if (!(error instanceof DaybookError)) throw error;
      findings.push({ level: 'problem', path: SETTINGS_FILE, message: error.message, fix: error.fix });
    });
  }
  return findings;
}

/** Files that people committed and that would stop a push, or a checkout elsewhere. */
export async function verifyFiles({ commit }: Snapshot, { dir }: Ledger): Promise<Finding[]> {
  const listing = commit ? await git(dir, ['ls-tree', '-r', '-l', '-z', commit]) : '';
  const findings: Finding[] = [];
  const spellings = new Map<string, string>();
  for (const [, size, path = ''] of listing.matchAll(/(\S+)\t([^\0]*)\0/g)) {
    const twin = spellings.get(path.toLowerCase());
    spellings.set(path.toLowerCase(), path);
    if (Number(size) > MAX_FILE_BYTES) {
      const message = `It is larger than ${MAX_FILE_BYTES / MB} MB, so a git host may refuse the push.`;
      findings.push({ level: 'problem', path, message, fix: 'Take it out of the commit that added it.' });
    } else if (twin || !path.split('/').every(isPortableName)) {
      const message = twin
        ? `Its name differs from ${twin} only in case.`
        : 'Its name is not valid on Windows.';
      findings.push({ level: 'warning', path, message, fix: 'Rename it with `git mv`.' });
    }
  }
  return findings;
}
