// A worker writes nothing to the ledger. It files an agent's turn in a temporary ledger, and the engine copies it from there.
import { initRepository } from '../../../store/git/init.js';
import { git } from '../../../store/git/run.js';
import { SETTINGS_FILE } from '../../../store/ledger/format.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { RULE_FILE } from '../../../store/ledger/redactor.js';
import { transact, Transaction } from '../../../store/ledger/transaction.js';
import { findSession } from '../../../store/queries/sessions.js';
import {
  conversationFolder,
  CONVERSATIONS,
  readConversation,
} from '../../../store/records/conversations/conversation.js';
import { createLedger } from '../../../store/records/create.js';
import { PRICES_FILE } from '../../../store/records/prices/stored.js';
import { putSession } from '../../../store/records/sessions/build.js';
import { foldSessions } from '../../../store/records/sessions/file.js';
import {
  isDeleted,
  sessionFolders,
  SESSIONS,
  shortIdOf,
  shortIdOfPath,
} from '../../../store/records/sessions/identity.js';
import { committedFiles, type Files } from '../../../store/records/workflows/folder.js';
import { stillRedacted } from '../../../store/redact/assemble.js';
import { shareWorkFolders } from '../conversations/work-folders.js';

async function filesAt(ledger: Ledger, paths: string[]): Promise<Files> {
  const found = await Promise.all(paths.map(committedFiles(await ledger.head())));
  return new Map(found.flatMap((files) => [...files]));
}

/** The settings and rules, with the conversation to continue or the session to summarise. */
export async function recordsFor(ledger: Ledger, wanted: { conversation?: string; session?: string }) {
  const head = await ledger.head();
  const conversation = wanted.conversation ? await readConversation(head, wanted.conversation) : undefined;
  const folders = await sessionFolders(head);
  const sessions =
    conversation?.agents.flatMap(
      ({ provider: agent, resume_key: id }) => (id && folders.get(shortIdOf({ agent, id }))) || [],
    ) ?? [];
  const own = [
    ...(conversation ? [conversationFolder(conversation.id)] : []),
    ...(wanted.session ? [(await findSession(ledger, wanted.session)).path] : []),
  ];
  return filesAt(ledger, [SETTINGS_FILE, RULE_FILE, PRICES_FILE, ...own, ...sessions]);
}

/** They were redacted where they were first stored. */
function writeAll(transaction: Transaction, files: Files) {
  for (const [path, { content }] of files) transaction.write(path, stillRedacted(content));
}

export async function openTurnLedger(dir: string, real: Ledger, records: Files) {
  await initRepository(dir, { bare: true });
  await git(dir, ['config', 'commit.gpgsign', 'false']);
  const ledger = await createLedger(dir, { bare: true, empty: true });
  await transact(ledger, (transaction) => writeAll(transaction, records));
  shareWorkFolders(ledger, real);
  return ledger;
}

export const recordsIn = (ledger: Ledger) => filesAt(ledger, [SESSIONS, CONVERSATIONS]);

export function takeOverRecords(ledger: Ledger, records: Files, run: string) {
  return transact(ledger, async (transaction) => {
    const draft = new Transaction(transaction.base, transaction.redactor);
    writeAll(draft, records);
    const commit = await draft.commit(ledger);
    if (!commit) return;
    const shortIds = new Set([...records.keys()].flatMap((path) => shortIdOfPath(path) ?? []));
    for (const shortId of shortIds) if (await isDeleted(transaction.base, shortId)) shortIds.delete(shortId);
    for (const built of await foldSessions(
      ledger,
      shortIds,
      [await ledger.at(commit), transaction.base],
      transaction.redactor,
    ))
      await putSession(transaction, built);
    writeAll(transaction, new Map([...records].filter(([path]) => path.startsWith(`${CONVERSATIONS}/`))));
    transaction.describe("Record a worker's session", { runs: [run] });
  });
}
