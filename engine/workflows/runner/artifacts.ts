import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { codeOf, isPassingFault, messageOf } from '../../../store/base/errors.js';
import { MAX_ARTIFACTS, MAX_ARTIFACTS_BYTES, MAX_FILE_BYTES, MB } from '../../../store/base/limits.js';
import { formatCount } from '../../../store/base/text/format.js';

const SEPARATOR = Buffer.from('/');

/** The files in a run's artifacts folder that a ledger can hold, by their path from it, and why it cannot hold the others. */
export function collectArtifacts(folder: string) {
  const artifacts = new Map<string, Buffer>();
  const leftOut: string[] = [];
  let room = MAX_ARTIFACTS_BYTES;

  // A file is named by its bytes, because a name need not be UTF-8.
  function read(file: Buffer, path: string) {
    const found = fs.lstatSync(file);
    if (found.isDirectory()) {
      if (/(^|\/)\.git$/i.test(path)) throw new Error('It is a git repository, which redaction cannot read.');
      for (const name of fs.readdirSync(file, 'buffer').sort((a, b) => a.compare(b)))
        tryToRead(Buffer.concat([file, SEPARATOR, name]), path ? `${path}/${textOf(name)}` : textOf(name));
      return;
    }
    if (!found.isFile()) throw new Error('It is a link or a device. Copy the file itself.');
    if (found.size > MAX_FILE_BYTES)
      throw new Error(`It passes the limit of ${MAX_FILE_BYTES / MB} MB for a file.`);
    if (artifacts.size >= MAX_ARTIFACTS || found.size > room) {
      const limit = `${formatCount(MAX_ARTIFACTS)} files and ${MAX_ARTIFACTS_BYTES / MB} MB`;
      throw new Error(`A run's artifacts are limited to ${limit}.`);
    }
    if (artifacts.has(path)) throw new Error('Another has the same name in another encoding.');
    artifacts.set(path, fs.readFileSync(file));
    room -= found.size;
  }

  function tryToRead(file: Buffer, path: string) {
    try {
      read(file, path);
    } catch (error) {
      // A step can make a file that nobody may read, and waiting would not change that.
      if (isPassingFault(error) && !['EACCES', 'EPERM'].includes(codeOf(error) ?? '')) throw error;
      const reason = codeOf(error) ? `It cannot be read (${codeOf(error)}).` : messageOf(error);
      leftOut.push(`The artifact "${path}" was left out: ${reason}`);
    }
  }

  if (fs.existsSync(folder)) tryToRead(Buffer.from(folder), '');
  return { artifacts, leftOut };
}

const textOf = (name: Buffer) => name.toString(isUtf8(name) ? 'utf8' : 'latin1');
