import * as z from 'zod';
import { checkedOutRef, unfinishedOperation } from '../git/repository.js';
import { uncommittedFiles } from '../git/status.js';
import type { Ledger } from '../ledger/ledger.js';
import { backlog, NO_BACKLOG } from '../sync/backlog.js';
import { lastFailure } from '../sync/last-sync.js';
import { findRemote } from '../sync/remote.js';
import { defineQuery } from './query.js';

export const getStatus = defineQuery({
  description:
    'The health of the ledger: how far it is from its remote as last seen, what is uncommitted or unfinished, why the last sync failed, and how much it holds. It uses no network.',
  input: z.object({}),
  async run(ledger) {
    const { repository } = ledger;
    const [sharing, uncommitted] = await Promise.all([sharingOf(ledger), uncommittedFiles(repository)]);
    return {
      ledger: ledger.dir,
      bare: repository.bare,
      branch: checkedOutRef(repository)?.replace('refs/heads/', '') ?? null,
      commit: (await ledger.head()).commit ?? null,
      ...sharing,
      uncommitted: uncommitted.map(({ path }) => path),
      unfinished_operation: unfinishedOperation(repository) ?? null,
    };
  },
});

async function sharingOf(ledger: Ledger) {
  const remote = await findRemote(ledger);
  return {
    remote: remote?.url ?? null,
    ...(remote ? await backlog(ledger, remote) : NO_BACKLOG),
    sync_failure: remote ? lastFailure(ledger) : null,
  };
}
