// What a server does between requests.
import type { Services } from './http/request-context.js';
import { repeat } from './site/repeat.js';

const FILES_MS = 1000;

/** Returns a way to stop. */
export function watch({ accounts, site, search, fetcher, warn }: Services) {
  let lastProblem: string | undefined;
  const readEditedFiles = async () => {
    // A user may be removed from access.yaml and put back without a commit. Only polling the file can notice that.
    await accounts.policy().catch(() => undefined);
    const problem = await site.ledger.settingsProblem();
    if (problem && problem.message !== lastProblem)
      warn(`The site goes on with its earlier settings. ${problem.message}\n${problem.fix}`);
    lastProblem = problem?.message;
    return FILES_MS;
  };
  const stops = [repeat(FILES_MS, readEditedFiles), search.follow(), fetcher?.follow()];
  // The first visitor should find the indexes ready. If they cannot be made, that visitor's request says why.
  const ready = site.find('').catch(() => undefined);
  return async () => {
    await Promise.all([ready, ...stops.map(async (stop) => stop?.())]);
  };
}
