import { describeError } from '../../../store/base/errors.js';
import { noteFailure } from '../../../store/records/sessions/recording/machine.js';

/** Does work that nobody is watching, and that is tried again. A failure is kept for `status` until the same work succeeds. */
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

/** The names of the work that has one chance. */
export const TRIED_ONLY_ONCE = /^The \S+ hook$|^Recording an? /;

/** The same for work that has one chance. A later success does not make up for it, so its failure stays. */
export async function tryOnceAndNote(what: string, where: string, work: () => unknown) {
  try {
    await work();
  } catch (error) {
    noteFailure(what, where, describeError(error));
  }
}
