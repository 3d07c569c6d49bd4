import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from './errors.js';

const isAbsent = (error: unknown) => ['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '');

/** Does not follow a symbolic link. */
export function statIfThere(path: string) {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw error;
  }
}

export function readIfThere(path: string) {
  try {
    // Making an error costs far more than asking first.
    return fs.statSync(path, { throwIfNoEntry: false }) && fs.readFileSync(path);
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw error;
  }
}

/** Replaces a file so that, whatever happens, it holds either its old content or all of the new. */
export function writeAtomically(path: string, content: string | Buffer, mode?: number) {
  fs.mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    fs.writeFileSync(draft, content, { mode, flush: true });
    fs.renameSync(draft, path);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** The same for a user's own file: a link stays one, and the mode stays. */
export function replaceContent(path: string, content: Buffer, newMode?: number) {
  if (!fs.existsSync(path)) return writeAtomically(path, content, newMode);
  const { mode } = fs.statSync(path);
  writeAtomically(fs.realpathSync(path), content, mode);
  fs.chmodSync(path, mode);
}

/** Fails with EEXIST if `target` exists. A link is whole at once; some file systems have none. */
export function linkOrCopy(source: string, target: string) {
  try {
    fs.linkSync(source, target);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw error;
    fs.copyFileSync(source, target, fs.constants.COPYFILE_EXCL);
  }
}
