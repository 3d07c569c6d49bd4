import { describeError } from '../../../store/base/errors.js';
import { noteFailure } from '../../../store/records/sessions/recording/machine.js';

/** Runs background work that will be retried. A failure is noted for `status` until the same work succeeds. */
export async function tryAndNote(what: string, where: string, work: () => Promise<unknown>) {
  try {
    await work();
    noteFailure(what, where, undefined);
    return true;
  } catch (error) {
    noteFailure(what, where, describeError(error));
    return false;
  }
}

/** Matches the `what` of work that is never retried. */
export const TRIED_ONLY_ONCE = /^The \S+ hook$|^Recording an? /;

/**
 * Runs background work that is never retried. Its failure stays noted, since a later success does not bring back what
 * was missed.
 */
export async function tryOnceAndNote(what: string, where: string, work: () => unknown) {
  try {
    await work();
  } catch (error) {
    noteFailure(what, where, describeError(error));
  }
}
