// One turn of a provider, from waiting in the pool to filing its session in the ledger.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { messageOf, usageError } from '../../../store/base/errors.js';
import { writeAtomically } from '../../../store/base/files.js';
import { withLock } from '../../../store/base/lock.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { findSession } from '../../../store/queries/sessions.js';
import { readConversation } from '../../../store/records/conversations/conversation.js';
import {
  type AgentOptions,
  DEFAULT_PROVIDER,
  grantsOf,
  problemsWith,
  type ProviderName,
  providerNamed,
} from '../../../store/records/conversations/providers.js';
import { loadPrices } from '../../../store/records/prices/load.js';
import { sumUsage, type Usage } from '../../../store/records/runs/usage.js';
import { sessionFolders, shortIdOf } from '../../../store/records/sessions/identity.js';
import type { Reply, Question } from '../../agents/headless.js';
import { restoreSession } from '../../sessions/resume.js';
import { type Asker, askProvider } from './ask.js';
import { fileTurn, fileTurnsBefore, openTurnsFolder, printedInTurn, type Turn } from './filing.js';
import { inPool, type Waiter } from './pool.js';
import { usageOf } from './usage.js';

const WATCH_MS = 1000;

export type Request = AgentOptions &
  Pick<Question, 'prompt' | 'cwd' | 'model' | 'schema'> &
  Partial<Pick<Question, 'instructions'>> &
  Pick<Turn, 'project' | 'conversation'>;

/** The step or command that asks for a turn, and that its cost counts for. */
export interface Requester extends Waiter, Omit<Asker, 'onSession'>, Pick<Turn, 'run' | 'secrets'> {
  warn: (message: string) => void;
  /** Hears the credentials that the turn's commands printed, since its answer may repeat them. */
  hideSecrets?: (secrets: readonly string[]) => void;
  /** Awaited before the provider is asked. */
  begin?: () => Promise<void>;
  /** Hears what the turn has used so far, while it lasts. */
  watch?: (usage: Usage) => void;
  /** Hears what it used in the end, also if it failed. */
  spend?: (usage: Usage, session: string | null) => void;
}

export function requireEnforceable(options: AgentOptions): ProviderName {
  const [first] = problemsWith(options);
  if (first) throw usageError(`This ${first.problem}.`, first.fix);
  return providerNamed(options.provider) ?? DEFAULT_PROVIDER;
}

/** The session to continue, once it is where the provider will look for it. */
async function resumeKeyOf(ledger: Ledger, provider: ProviderName, { conversation, cwd }: Request) {
  const head = await ledger.head();
  const id =
    conversation &&
    (await readConversation(head, conversation.id))?.agents.find((each) => each.provider === provider)
      ?.resume_key;
  // A session that was deleted must not come back.
  if (!id || !(await sessionFolders(head)).has(shortIdOf({ agent: provider, id }))) return undefined;
  if (provider !== 'openai')
    await restoreSession(ledger, cwd, await findSession(ledger, shortIdOf({ agent: provider, id })));
  return id;
}

/** The caller holds the lock of the request's conversation. */
export function takeTurn(request: Request, requester: Requester) {
  const provider = requireEnforceable(request);
  const file = `${openTurnsFolder(requester.ledger)}/${randomUUID()}.json`;
  return inPool(requester.ledger, requester, () =>
    withLock(`${file}.lock`, () => askAndFile(provider, request, requester, file)).finally(() =>
      fs.rmSync(`${file}.lock`, { force: true }),
    ),
  );
}

async function askAndFile(provider: ProviderName, request: Request, requester: Requester, file: string) {
  const { ledger, run, secrets, watch } = requester;
  const {
    prompt,
    instructions = '',
    model,
    schema,
    tools = [],
    max_turns = 0,
    project,
    conversation,
  } = request;
  await fileTurnsBefore(ledger, conversation?.id);
  const cwd = fs.realpathSync(request.cwd);
  const resume = await resumeKeyOf(ledger, provider, { ...request, cwd });
  await requester.begin?.();

  const reply: Reply = { text: '', tools: [], isComplete: false };
  const known = {
    provider,
    started_at: new Date().toISOString(),
    cwd,
    project,
    secrets,
    run,
    conversation,
    agent: { model, tools: [...tools] },
  };
  const turnSoFar = (): Turn | undefined =>
    reply.id ? { ...known, id: reply.id, records: reply.records } : undefined;
  const onSession = () => writeAtomically(file, JSON.stringify(turnSoFar()), 0o600);
  let isOver = false;
  let timer: NodeJS.Timeout | undefined;
  const look = async () => {
    const turn = turnSoFar();
    const usage = turn && (await pricedUsage(ledger, turn).catch(() => undefined));
    if (isOver) return;
    if (usage) watch?.(usage);
    timer = setTimeout(() => void look(), WATCH_MS);
  };
  if (watch) void look();

  const question = {
    prompt,
    instructions,
    model,
    schema,
    granted: grantsOf(tools),
    maxTurns: max_turns,
    resume,
    cwd,
  };
  const [outcome] = await Promise.allSettled([
    askProvider(provider, question, reply, { ...requester, onSession }),
  ]);
  isOver = true;
  clearTimeout(timer);

  const turn = turnSoFar();
  const recorded = turn ? await pricedUsage(ledger, turn) : sumUsage([]);
  // An answer that left no counts was not free.
  const isUnmetered = outcome.status === 'fulfilled' && recorded.output_tokens + recorded.input_tokens === 0;
  const usage = sumUsage([recorded, { unmetered_prompts: Number(isUnmetered) }]);
  let session: string | null = null;
  try {
    if (turn) onSession();
    if (turn && requester.hideSecrets) requester.hideSecrets(await printedInTurn(turn));
    session = turn ? await fileTurn(ledger, turn) : null;
    fs.rmSync(file, { force: true });
    if (!session && outcome.status === 'fulfilled')
      requester.warn(`${provider} kept no record of its turn, so its cost is not known.`);
  } catch (error) {
    requester.warn(`The session will be filed later. ${messageOf(error)}`);
  }
  if (turn || isUnmetered) requester.spend?.(usage, session);
  if (outcome.status === 'rejected') throw outcome.reason;
  return { text: reply.text, tools_used: [...new Set(reply.tools)], usage, session };
}

const pricedUsage = async (ledger: Ledger, turn: Turn) => usageOf(await loadPrices(ledger), turn);
