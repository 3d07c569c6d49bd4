import { noteFailure } from '../../store/recording/machine.js';
import { describeError } from '../runner/attempts.js';

/** Does work that nobody is watching. A failure is kept for `status` until the same work succeeds. */
export async function guarded(what: string, where: string, work: () => Promise<unknown>) {
  try {
    await work();
    noteFailure(what, where, undefined);
    return true;
  } catch (error) {
    noteFailure(what, where, describeError(error));
    return false;
  }
}
