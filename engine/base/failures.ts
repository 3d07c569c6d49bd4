import { DaybookError } from '../../store/base/errors.js';
import { MAX_OUTPUT_BYTES, MB } from '../../store/base/limits.js';

export const nodeFailure = (message: string, fix: string, cause?: unknown) =>
  new DaybookError('node-failed', { message, fix, cause });

/** Refuses an output past the limit, while it is still arriving. */
export function checkOutputSize(bytes: number, what: string) {
  if (bytes <= MAX_OUTPUT_BYTES) return;
  const message = `${what} is larger than the limit of ${MAX_OUTPUT_BYTES / MB} MB.`;
  throw nodeFailure(message, 'Ask for less, or have a process write it to a file in $DAYBOOK_ARTIFACTS.');
}
