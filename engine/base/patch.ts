import { DaybookError } from '../../store/base/errors.js';

/** A change to a file that belongs to the user, and the way to take it back. */
export interface Patch {
  path: string;
  /** The file with Daybook's part in it, once. */
  apply(content: Buffer | undefined): Buffer | Promise<Buffer>;
  /** The file without Daybook's part. Undefined if nothing else is in it. */
  revert(content: Buffer): Buffer | undefined | Promise<Buffer | undefined>;
  isProgram?: boolean;
}

export const unreadableSettings = (path: string, problem: string) =>
  new DaybookError('invalid-settings', {
    message: `Cannot change ${path}: ${problem}.`,
    fix: 'Correct the file, which was left as it is, and run this again.',
  });
