// The runs that a session worked for. Each has a file, so that two clones never write the same one.
import * as z from 'zod';
import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Transaction } from '../../ledger/transaction.js';
import { joinRedacted, lineOfRedacted } from '../../redact/assemble.js';

const linkSchema = z.object({ run_id: z.string(), workflow_id: z.string(), at: z.string() });
export type RunLink = z.output<typeof linkSchema>;

export const linkRun = (transaction: Transaction, folder: string, link: RunLink) =>
  transaction.write(`${folder}/runs/${link.run_id}.json`, joinRedacted([lineOfRedacted(link)]));

/** Oldest first. */
export async function runsOfSession(snapshot: Snapshot, folder: string) {
  const texts = await Promise.all(
    (await snapshot.files(`${folder}/runs`)).map(({ path }) => snapshot.text(path)),
  );
  return texts
    .flatMap((text) => linkSchema.safeParse(tryParseJson(text ?? '')).data ?? [])
    .sort((a, b) => a.at.localeCompare(b.at));
}
