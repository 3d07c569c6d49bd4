import { hash } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';

export function write(file, content, mode = 0o644) {
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(file, content, { mode });
}

/** In the form that `sha256sum --check` reads. */
export function writeChecksum(file) {
  write(`${file}.sha256`, `${hash('sha256', fs.readFileSync(file))}  ${basename(file)}\n`);
  console.log(file);
}

/** Records which kind of package a folder is about to become, which tells `daybook update` what to fetch. */
export const stamp = (folder, build, kind) =>
  write(join(folder, 'dist/build.json'), JSON.stringify({ ...build, package: kind }));

export async function inScratchFolder(work) {
  process.umask(0o022);
  const scratch = fs.mkdtempSync(join(tmpdir(), 'daybook-release-'));
  try {
    await work(scratch);
  } catch (error) {
    console.error(
      error.code === 'ENOENT' && error.spawnargs ? `Install ${error.path}, then try again.` : error.message,
    );
    process.exitCode = 1;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
