// node scripts/release-msi.mjs ARCHIVE: turns the Windows archive into a per-user installer beside it.
// It runs on Linux, where wixl is, and needs no package of this project.
import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { inScratchFolder, stamp, write, writeChecksum } from './release/output.mjs';

/** Windows replaces an installed version only by one with the same code. */
const UPGRADE_CODE = '6B0D5E0A-3C57-4F0B-9C43-5D1E7A2F8B64';

const text = (value) =>
  value
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`)
    .split('$')
    .join('$$');
const idOf = (path) => `i${hash('sha256', path).slice(0, 32)}`;
const guidOf = (path) =>
  hash('md5', `daybook/${path}`)
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
    .toUpperCase();

function describe(root, version) {
  const components = ['Shortcut'];
  const contentsOf = (folder) =>
    fs
      .readdirSync(join(root, folder), { withFileTypes: true })
      .map((entry) => {
        const path = join(folder, entry.name);
        const [id, name] = [idOf(path), text(entry.name)];
        if (entry.isDirectory())
          return `<Directory Id="${id}" Name="${name}">${contentsOf(path)}</Directory>`;
        components.push(id);
        return `<Component Id="${id}" Guid="${guidOf(path)}" Win64="yes"><File Id="${id}" Name="${name}" Source="${text(path)}" KeyPath="yes"/></Component>`;
      })
      .join('\n');
  const files = contentsOf('');
  return `<?xml version="1.0" encoding="utf-8"?>
<Wix xmlns="http://schemas.microsoft.com/wix/2006/wi">
<Product Id="*" Name="Daybook" Manufacturer="The Daybook project" Language="1033" Version="${version.split('-')[0]}" UpgradeCode="${UPGRADE_CODE}">
<Package InstallerVersion="500" Compressed="yes" InstallScope="perUser"/>
<MajorUpgrade DowngradeErrorMessage="A newer Daybook is installed."/>
<Media Id="1" Cabinet="daybook.cab" EmbedCab="yes"/>
<Directory Id="TARGETDIR" Name="SourceDir">
<Directory Id="LocalAppDataFolder"><Directory Id="Programs" Name="Programs"><Directory Id="INSTALLDIR" Name="Daybook">${files}</Directory></Directory></Directory>
<Directory Id="ProgramMenuFolder"><Component Id="Shortcut" Guid="${guidOf('')}" Win64="yes">
<Shortcut Id="Tray" Name="Daybook" Target="[INSTALLDIR]bin\\daybook.cmd" Arguments="tray"/>
<RegistryValue Root="HKCU" Key="Software\\Daybook" Name="Folder" Type="string" Value="[INSTALLDIR]" KeyPath="yes"/>
</Component></Directory>
</Directory>
<Feature Id="All" Level="1">${components.map((id) => `<ComponentRef Id="${id}"/>`).join('')}</Feature>
</Product>
</Wix>`;
}

await inScratchFolder((scratch) => {
  const archive = resolve(process.argv[2] ?? '');
  if (!/-win32-\w+\.tar\.gz$/.test(archive))
    throw new Error('Name the archive that `npm run release` wrote on Windows.');
  const [root, file] = [join(scratch, 'daybook'), archive.replace(/tar\.gz$/, 'msi')];
  execFileSync('tar', ['-xzf', archive, '-C', scratch]);
  const build = JSON.parse(fs.readFileSync(join(root, 'dist/build.json'), 'utf8'));
  stamp(root, build, 'msi');
  write(join(scratch, 'daybook.wxs'), describe(root, build.version));
  execFileSync('wixl', ['--arch', 'x64', '--output', file, '../daybook.wxs'], { cwd: root });
  writeChecksum(file);
});
