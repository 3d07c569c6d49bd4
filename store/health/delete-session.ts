import { tryParseJson } from '../base/json.js';
import { tryGit } from '../git/run.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import { dropLocalCopies } from '../ledger/local-copies.js';
import { readParts } from '../ledger/parts.js';
import { transact } from '../ledger/transaction.js';
import { redactedKinds, unitOf } from '../records/kinds.js';
import { sessionFolders } from '../records/sessions/identity.js';
import { TURNS_FILE, turnSchema } from '../records/sessions/turns.js';
import { scrubUnpushed } from '../sync/scrub.js';

/** A shorter prompt, such as "Go ahead", is in other records by chance. */
const SHORTEST_QUOTE = 20;

/** Deletes a session, and takes its text out of this clone's indexes and sites, and of the commits that are not yet pushed. */
export async function deleteForGood(
  ledger: Ledger,
  { short_id, title }: { short_id: string; title: string },
) {
  const quotes = [title, ...(await promptsOf(await ledger.head(), short_id))];
  const paths = await transact(ledger, async (transaction) => {
    transaction.describe(`Delete session ${short_id}`);
    const held: string[] = [];
    for (const kind of redactedKinds)
      held.push(...((await kind.forgetSession?.(transaction, short_id)) ?? []));
    return held;
  });
  await dropLocalCopies(ledger);
  const { pushed } = await scrubUnpushed(ledger, paths);
  return { in_pushed_history: pushed, quoted_in: await unitsQuoting(ledger, quotes) };
}

/** The start of each. */
async function promptsOf(snapshot: Snapshot, shortId: string) {
  const prompts: string[] = [];
  for (const folder of (await sessionFolders(snapshot)).get(shortId) ?? []) {
    for await (const { lines } of readParts(snapshot, `${folder}/${TURNS_FILE}`))
      prompts.push(...lines.flatMap((line) => turnSchema.safeParse(tryParseJson(line)).data?.prompt ?? []));
  }
  return prompts;
}

/** A fork, a run or a table may hold the same words. Each is a record of its own, and is left as it is. */
async function unitsQuoting({ dir }: Ledger, quotes: readonly string[]) {
  const patterns = quotes
    .map((quote) => JSON.stringify(quote.replace(/…$/, '')).slice(1, -1))
    .filter(({ length }) => length >= SHORTEST_QUOTE);
  if (patterns.length === 0) return [];
  const args = ['grep', '--files-with-matches', '-z', '--fixed-strings', '-f', '-', 'HEAD', '--'];
  const { stdout } = await tryGit(dir, args, { input: `${patterns.join('\n')}\n` });
  const paths = stdout.toString().split('\0').filter(Boolean);
  return [...new Set(paths.map((path) => unitOf(path.slice('HEAD:'.length))))];
}
