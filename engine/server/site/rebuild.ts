import { setTimeout as sleep } from 'node:timers/promises';
import { buildSite } from '../../../site/build/build.js';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { tryLock } from '../../../store/base/lock.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { servingLock } from '../../../store/ledger/local-copies.js';

const WATCH_MS = 300;
const RETRY_MS = 3000;

/** Builds the site in `out`, and again after each commit. Returns once there are pages, with a way to stop. */
export async function startLiveSite(ledger: Ledger, out: string, warn: (message: string) => void) {
  const stopping = new AbortController();
  const pause = (milliseconds: number) =>
    sleep(milliseconds, null, { signal: stopping.signal }).catch(() => null);
  let built: string | undefined;
  let hasPages = false;
  let lastProblem = '';

  const follow = async (onPages: () => void) => {
    const pagesReady = () => ((hasPages = true), onPages());
    while (!stopping.signal.aborted) {
      try {
        if ((await ledger.head()).commit !== built) {
          const { commit, warnings } = await buildSite(ledger, {
            out,
            served: true,
            search: true,
            pagesReady,
          });
          if (built === undefined) warnings.forEach((warning) => warn(warning));
          built = commit;
          lastProblem = '';
        }
        await pause(WATCH_MS);
      } catch (error) {
        if (!hasPages) throw error;
        // The last good pages stay up until the cause, such as a broken daybook.yaml, is gone.
        const problem = `${messageOf(error)}${error instanceof DaybookError ? `\n${error.fix}` : ''}`;
        if (problem !== lastProblem) warn(`The site is not up to date. ${(lastProblem = problem)}`);
        await pause(RETRY_MS);
      }
    }
  };

  const release = tryLock(servingLock(ledger));
  let following: Promise<void> | undefined;
  await new Promise<void>((resolve, reject) => {
    following = follow(resolve).catch(reject).finally(release);
  });
  return async () => {
    stopping.abort();
    await following;
  };
}
