import * as z from 'zod';
import { defineQuery } from './query.js';

export const currentCommit = defineQuery({
  description: 'The commit that the ledger is at, and its time.',
  input: z.object({}),
  async run(ledger) {
    const { commit = '', time = null } = await ledger.head();
    return { commit, time };
  },
});

export const committedFile = defineQuery({
  description: 'The bytes of a file that another query named, or null if there is none.',
  input: z.object({ path: z.string() }),
  run: async (ledger, { path }) => (await (await ledger.head()).read(path)) ?? null,
});

export const pathRevisions = defineQuery({
  description: 'For each file or folder, a value that changes whenever anything in it does.',
  input: z.object({ paths: z.array(z.string()) }),
  async run(ledger, { paths }) {
    const snapshot = await ledger.head();
    const revisions: (string | null)[] = [];
    for (const path of paths) revisions.push((await snapshot.entry(path))?.id ?? null);
    return revisions;
  },
});
