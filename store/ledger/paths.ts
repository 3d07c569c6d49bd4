import { createHash } from 'node:crypto';
import { DaybookError } from '../base/errors.js';
import { MAX_FILE_BYTES, MB } from '../base/limits.js';

/**
 * The files that may be stored exactly as given. Each kind of record that has such files adds them to this
 * interface, in its kind.ts. Nothing that holds session or run text is among them.
 */
export interface VerbatimPaths {
  ledger: 'daybook.yaml' | 'REDACT.md' | 'README.md' | '.gitattributes' | `${'schemas' | 'purges'}/${string}`;
}

export type VerbatimPath = VerbatimPaths[keyof VerbatimPaths];

const UNPORTABLE = /[<>:"\\|?*\p{Cc}]|[. ]$|^$|^\.git$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/iu;

/** Whether a file or folder may have this name on Linux, macOS and Windows alike. */
export const isPortableName = (name: string) => !UNPORTABLE.test(name) && Buffer.byteLength(name) <= 255;

export function checkStorable(path: string, bytes: number) {
  if (!path.split('/').every(isPortableName)) {
    throw new DaybookError('invalid-path', {
      message: `${JSON.stringify(path)} cannot be a file in the ledger, which must also open on Windows.`,
      fix: 'Choose a name without < > : " \\ | ? *, a final dot or space, or a device name such as "con".',
    });
  }
  if (bytes > MAX_FILE_BYTES) {
    throw new DaybookError('file-too-large', {
      message: `${path} would be ${Math.ceil(bytes / MB)} MB, and a file in the ledger is limited to ${MAX_FILE_BYTES / MB} MB.`,
      fix: 'Split it or keep it elsewhere. Nothing was written.',
    });
  }
}

/** An id as a file's name. Ids may be long, differ only in case, hold any character, or name a Windows device. */
export function fileNameOf(id: string) {
  if (/^[a-z0-9_-]{1,80}$/.test(id) && isPortableName(id)) return id;
  const start = id.slice(0, 80).toLowerCase().toWellFormed();
  const ending = `+${createHash('sha256').update(id).digest('hex').slice(0, 8)}`;
  const isUsable = (start + ending).split('/').every(isPortableName);
  return (isUsable ? start : start.replace(/[^\w-]/g, '_')) + ending;
}
