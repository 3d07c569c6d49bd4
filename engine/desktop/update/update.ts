// Daybook updates itself only if it was unpacked from an archive: each version is in versions/, and the link
// `current` names one. For other packages it downloads the file for their installer.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import isNewer from 'semver/functions/gt.js';
import { messageOf } from '../../../store/base/errors.js';
import { daybookHome } from '../../../store/base/home.js';
import { withLock } from '../../../store/base/lock.js';
import { archiveRoot, type Build, packagePath, thisBuild } from '../../../store/base/package.js';
import { namesIn, readState, writeState } from '../../../store/base/state-files.js';
import { shellWord } from '../../../store/base/text/shell-word.js';
import { download, latestRelease, type Release, updateFailed } from './releases.js';

const TRIAL_MS = 60_000;

const PACKAGES: Record<Build['package'], { ending: string; install: (file: string) => string }> = {
  npm: { ending: 'tgz', install: (file) => `npm install --global ${shellWord(file)}` },
  archive: { ending: 'tar.gz', install: (file) => `tar -xzf ${shellWord(file)}` },
  deb: { ending: 'deb', install: (file) => `sudo apt install ${shellWord(file)}` },
  dmg: { ending: 'dmg', install: (file) => `open ${shellWord(file)}` },
  msi: { ending: 'msi', install: (file) => `msiexec /i "${file}"` },
};

export interface StagedUpdate {
  version: string;
  path: string;
  /** The command that installs it, unless Daybook can do that itself. */
  install_with: string | null;
}

const downloads = () => join(daybookHome(), 'updates');
const stagedFile = () => join(archiveRoot() ?? downloads(), 'staged.json');
const withUpdateLock = <T>(work: () => Promise<T>) =>
  withLock(join(archiveRoot() ?? daybookHome(), 'update.lock'), work);

export function stagedUpdate() {
  const staged = readState<StagedUpdate>(stagedFile());
  return staged && isNewer(staged.version, thisBuild().version) && fs.existsSync(staged.path)
    ? staged
    : undefined;
}

export async function checkForUpdate() {
  const release = await latestRelease();
  return { release, isAvailable: isNewer(release.version, thisBuild().version) };
}

/** Gets a release ready without touching the version in use. */
export const stageUpdate = (release: Release) =>
  withUpdateLock(async (): Promise<StagedUpdate> => {
    const { version } = release;
    const earlier = stagedUpdate();
    const root = archiveRoot();
    if (earlier?.version === version) return earlier;
    const { ending, install } = PACKAGES[thisBuild().package];
    const name = `daybook-${version}${ending === 'tgz' ? '' : `-${process.platform}-${process.arch}`}.${ending}`;
    const draft = join(root ?? downloads(), 'download');
    fs.rmSync(root ? draft : downloads(), { recursive: true, force: true });
    fs.mkdirSync(draft, { recursive: true });
    try {
      await download(release, name, join(draft, name));
      const path = root ? join(root, 'versions', version) : join(downloads(), name);
      const ready = root ? await unpack(join(draft, name), version) : join(draft, name);
      // Another process may have switched to this very version meanwhile.
      if (!fs.existsSync(path)) fs.renameSync(ready, path);
      const staged = { version, path, install_with: root ? null : install(path) };
      writeState(stagedFile(), staged);
      return staged;
    } finally {
      fs.rmSync(draft, { recursive: true, force: true });
    }
  });

/** Returns the version's folder, once it has been seen to run here. */
async function unpack(file: string, version: string) {
  const folder = join(dirname(file), 'daybook', 'versions', version);
  try {
    const { extract } = await import('tar');
    await extract({ file, cwd: dirname(file), strict: true, preserveOwner: false });
    const trial = await promisify(execFile)(
      join(folder, 'node'),
      [join(folder, 'dist/daybook.cjs'), '--version'],
      { timeout: TRIAL_MS },
    );
    if (trial.stdout.split(/\s/)[0] !== version) throw new Error(`it says it is ${trial.stdout.trim()}`);
    return folder;
  } catch (error) {
    throw updateFailed(`Version ${version} does not run here: ${messageOf(error).split('\n')[0]}.`);
  }
}

/** One rename switches versions. The one before stays, for what still runs from it. */
export const applyUpdate = ({ version, path }: StagedUpdate) =>
  withUpdateLock(() => {
    const versions = dirname(path);
    const current = join(path, '../../current');
    const kept = [version, basename(packagePath('')), basename(fs.readlinkSync(current))];
    fs.rmSync(`${current}.new`, { force: true });
    fs.symlinkSync(join('versions', version), `${current}.new`);
    fs.renameSync(`${current}.new`, current);
    fs.rmSync(stagedFile(), { force: true });
    for (const old of namesIn(versions))
      if (!kept.includes(old)) fs.rmSync(join(versions, old), { recursive: true, force: true });
    return Promise.resolve();
  });
