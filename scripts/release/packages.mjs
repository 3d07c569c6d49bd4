import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { create } from 'tar';
import { stamp, write } from './output.mjs';

const { description } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

const tar = (file, folder, level) =>
  create({ file, cwd: dirname(folder), gzip: { level }, portable: true }, [basename(folder)]);

/** A script that starts the Daybook at `path` from its own folder, however it is linked to. */
const launcher = (path, words = '"$@"') =>
  `#!/bin/sh\nhere=$(dirname "$(realpath "$0")")/${path}\nexec "$here/node" "$here/dist/daybook.cjs" ${words}\n`;

/** Lends the application to a package's layout, which is far quicker than a copy. */
async function movedTo(place, folder, work) {
  fs.mkdirSync(dirname(place), { recursive: true });
  fs.renameSync(folder, place);
  await work();
  fs.renameSync(place, folder);
}

export function writeNpmPackage(file, folder, { build, level }) {
  stamp(folder, build, 'npm');
  return tar(file, folder, level);
}

export function writeArchive(file, folder, { build, scratch, level }) {
  const root = join(scratch, 'daybook');
  stamp(folder, build, 'archive');
  if (process.platform === 'win32') return movedTo(root, folder, () => tar(file, root, level));
  write(join(root, 'bin/daybook'), launcher('../current'), 0o755);
  fs.symlinkSync(`versions/${build.version}`, join(root, 'current'));
  return movedTo(join(root, 'versions', build.version), folder, () => tar(file, root, level));
}

export function writeDeb(file, folder, { build, scratch, level }) {
  const root = join(scratch, 'deb');
  const control = {
    Package: 'daybook',
    Version: build.version.replace('-', '~'),
    Architecture: { x64: 'amd64' }[process.arch] ?? process.arch,
    Maintainer: 'The Daybook project',
    Section: 'devel',
    Priority: 'optional',
    Depends: 'git (>= 1:2.38), libc6 (>= 2.28), libstdc++6',
    Suggests: 'libayatana-appindicator3-1, xdg-utils',
    Description: description,
  };
  stamp(folder, build, 'deb');
  write(
    join(root, 'DEBIAN/control'),
    Object.entries(control)
      .map(([field, value]) => `${field}: ${value}\n`)
      .join(''),
  );
  write(join(root, 'usr/bin/daybook'), launcher('../lib/daybook'), 0o755);
  write(join(root, 'usr/share/icons/hicolor/scalable/apps/daybook.svg'), fs.readFileSync('site/icon.svg'));
  write(
    join(root, 'usr/share/applications/daybook.desktop'),
    '[Desktop Entry]\nType=Application\nName=Daybook\nExec=daybook tray\nIcon=daybook\nCategories=Development;\n',
  );
  const args = ['--root-owner-group', '-Zgzip', `-z${level}`, '--build', root, file];
  return movedTo(join(root, 'usr/lib/daybook'), folder, () => execFileSync('dpkg-deb', args));
}

export function writeDmg(file, folder, { build, scratch }) {
  const root = join(scratch, 'dmg');
  const contents = join(root, 'Daybook.app/Contents');
  const about = {
    Name: 'Daybook',
    Identifier: 'dev.daybook',
    Executable: 'tray',
    PackageType: 'APPL',
    ShortVersionString: build.version,
  };
  const keys = Object.entries(about).map(
    ([key, value]) => `<key>CFBundle${key}</key><string>${value}</string>`,
  );
  stamp(folder, build, 'dmg');
  write(
    join(contents, 'Info.plist'),
    `<?xml version="1.0" encoding="UTF-8"?>\n<plist version="1.0"><dict>${keys.join('')}<key>LSUIElement</key><true/></dict></plist>\n`,
  );
  write(join(contents, 'MacOS/tray'), launcher('../Resources', 'tray'), 0o755);
  write(join(contents, 'MacOS/daybook'), launcher('../Resources'), 0o755);
  fs.symlinkSync('/Applications', join(root, 'Applications'));
  const args = ['create', '-volname', 'Daybook', '-srcfolder', root, '-format', 'UDZO', '-ov', file];
  return movedTo(join(contents, 'Resources'), folder, () => execFileSync('hdiutil', args));
}
