// Puts a provider's turn in the ledger.
import fs from 'node:fs';
import { basename, join } from 'node:path';
import { DaybookError, isPassingFault, messageOf } from '../../../store/base/errors.js';
import { readIfThere, writeAtomically } from '../../../store/base/files.js';
import type { JsonObject } from '../../../store/base/json.js';
import { tryLock } from '../../../store/base/lock.js';
import { namesIn } from '../../../store/base/state-files.js';
import { identityOf, readGitConfig } from '../../../store/git/config.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { type Transaction, transact } from '../../../store/ledger/transaction.js';
import {
  type Conversation,
  type ConversationAgent,
  readConversation,
  writeConversation,
} from '../../../store/records/conversations/conversation.js';
import type { ProviderName } from '../../../store/records/conversations/providers.js';
import { setAsidePath } from '../../../store/records/runs/set-aside.js';
import { fileSession } from '../../../store/records/sessions/file.js';
import { shortIdOf } from '../../../store/records/sessions/identity.js';
import { printedIn } from '../../../store/records/sessions/printed.js';
import { linkRun, type RunLink } from '../../../store/records/sessions/run-links.js';
import { streamsOf } from './usage.js';

/** All that filing a turn needs. It is on disk while the turn lasts, so that a crash loses no session. */
export interface Turn {
  provider: ProviderName;
  /** The provider's own id of the session. */
  id: string;
  started_at: string;
  cwd: string;
  /** Stands in for a code repository, where the turn had none. */
  project?: string;
  records?: JsonObject[];
  secrets: string[];
  run?: Omit<RunLink, 'at'>;
  conversation?: Pick<
    Conversation,
    'id' | 'origin' | 'workflow_id' | 'channel_id' | 'workspace' | 'worktree' | 'preset'
  >;
  agent: Pick<ConversationAgent, 'model' | 'tools'>;
}

export const openTurnsFolder = (ledger: Ledger) => ledger.localPath('agents', 'open');

export async function printedInTurn(turn: Turn) {
  const streams = (await streamsOf(turn)).map((stream) => ({ stream, copies: [stream.records] }));
  return printedIn(turn.id, streams);
}

/** Returns the session's name, or null if the provider kept no record. */
export async function fileTurn(ledger: Ledger, turn: Turn) {
  const { provider: agent, id, cwd, project, run, started_at } = turn;
  const user = identityOf(await readGitConfig(ledger.dir)).name;
  const incoming = {
    streams: await streamsOf(turn),
    facts: { cwd, remote: project },
    source: 'workflow',
    user,
    isOpen: false,
  };
  const redactor = (await loadRedactor(ledger, cwd)).withSecrets(turn.secrets);
  return transact(ledger, async (transaction) => {
    const built = await fileSession(ledger, transaction, { identity: { agent, id }, incoming }, redactor);
    if (!built) return null;
    if (run) linkRun(transaction, built.folder, { ...run, at: started_at });
    await updateConversation(transaction, turn);
    transaction.describe(`Record session ${built.meta.short_id}`, { runs: run && [run.run_id] });
    return built.meta.name;
  });
}

async function updateConversation(
  transaction: Transaction,
  { conversation, provider, id, agent, started_at }: Turn,
) {
  if (!conversation) return;
  const earlier = await readConversation(transaction.base, conversation.id);
  const last_active = new Date().toISOString();
  const own = earlier?.agents.find((each) => each.provider === provider);
  const sessions = [...new Set([...(own?.sessions ?? []), shortIdOf({ agent: provider, id })])];
  writeConversation(transaction, {
    ...earlier,
    ...conversation,
    origin: earlier?.origin ?? conversation.origin,
    active_agent: provider,
    created_at: earlier?.created_at ?? started_at,
    last_active,
    agents: [
      ...(earlier?.agents.filter((each) => each !== own) ?? []),
      { ...own, ...agent, provider, resume_key: id, sessions, last_active },
    ],
  });
}

/** Whether no later try could file the turn. What a person can put right in the ledger is worth waiting for. */
const isTurnAtFault = (error: unknown) =>
  error instanceof DaybookError
    ? ['invalid-path', 'file-too-large'].includes(error.code)
    : !isPassingFault(error);

/** Files the turns whose process died, or could not write to the ledger. Returns those that have to wait longer. */
export async function fileLeftTurns(ledger: Ledger) {
  const waiting: { conversation: string | undefined; error: unknown }[] = [];
  // A turn has its lock before it has a file.
  const names = new Set(namesIn(openTurnsFolder(ledger)).map((name) => name.replace(/\.lock$/, '')));
  for (const name of names) {
    const file = `${openTurnsFolder(ledger)}/${name}`;
    const release = tryLock(`${file}.lock`);
    if (!release) continue;
    let turn: Turn | undefined;
    try {
      const text = readIfThere(file)?.toString();
      if (text !== undefined) {
        turn = JSON.parse(text) as Turn;
        await fileTurn(ledger, turn);
        fs.rmSync(file, { force: true });
      }
    } catch (error) {
      if (isTurnAtFault(error)) setTurnAside(ledger, file, error);
      else waiting.push({ conversation: turn?.conversation?.id, error });
    } finally {
      release();
    }
    fs.rmSync(`${file}.lock`, { force: true });
  }
  return waiting;
}

function setTurnAside(ledger: Ledger, file: string, error: unknown) {
  const folder = setAsidePath(ledger, `turn-${basename(file, '.json')}`);
  writeAtomically(join(folder, 'reason.txt'), `${messageOf(error)}\n`);
  fs.renameSync(file, join(folder, 'turn.json'));
}

/** A conversation goes on from its last turn, so it needs that in the ledger. Other turns never hold it up. */
export async function fileTurnsBefore(ledger: Ledger, conversation: string | undefined) {
  const waiting = await fileLeftTurns(ledger);
  const own =
    conversation === undefined ? undefined : waiting.find((turn) => turn.conversation === conversation);
  if (own) throw own.error;
}
