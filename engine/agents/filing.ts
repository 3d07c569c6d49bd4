// Puts a provider's turn in the ledger, and counts what it used.
import fs from 'node:fs';
import { homedir } from 'node:os';
import {
  type Conversation,
  type ConversationAgent,
  readConversation,
  writeConversation,
} from '../../store/agents/conversation.js';
import type { ProviderName } from '../../store/agents/providers.js';
import { identityOf, readGitConfig } from '../../store/git/config.js';
import type { JsonObject } from '../../store/json.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { loadRedactor } from '../../store/ledger/redactor.js';
import { type Transaction, transact } from '../../store/ledger/transaction.js';
import { tryLock } from '../../store/lock.js';
import { NANO, PriceList } from '../../store/prices/price.js';
import { priceSettings } from '../../store/prices/settings.js';
import { readState } from '../../store/recording/checkout.js';
import { namesIn } from '../../store/recording/machine.js';
import { sumUsage } from '../../store/runs/usage.js';
import { fileSession } from '../../store/sessions/file.js';
import { shortIdOf } from '../../store/sessions/identity.js';
import { linkRun, type RunLink } from '../../store/sessions/run-links.js';
import { readerOf, sinkOf } from '../../store/sessions/streams.js';
import { identifyFile } from '../../store/transcripts/readers.js';
import type { ModelCall } from '../../store/transcripts/types.js';
import { FileFinder } from '../import/discover.js';

/** Some file systems keep coarse times. */
const SLACK_MS = 2000;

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

/** The session's streams that have changed since the turn began. */
async function streamsOf({
  provider,
  id,
  started_at,
  records,
}: Pick<Turn, 'provider' | 'id' | 'started_at' | 'records'>) {
  if (records) {
    const batch = records.map((value) => ({ value, line: JSON.stringify(value) }));
    return [{ reader: provider, subagent: undefined, records: () => [batch] }];
  }
  const [reader, finder] = [readerOf({ reader: provider }), new FileFinder()];
  for (const place of reader.places(homedir(), process.env)) finder.add(place);
  const isFresh = (path: string) =>
    (fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) >= Date.parse(started_at) - SLACK_MS;
  const files = finder.files.filter(({ path }) => isFresh(path) || isFresh(`${path}-wal`));
  const sources = await Promise.all(files.map(({ path }) => identifyFile(path).catch(() => undefined)));
  return sources
    .flatMap((found) => found ?? [])
    .filter(({ agent, sessionId }) => agent === provider && sessionId === id)
    .map((source) => ({
      reader: source.reader,
      subagent: source.subagent,
      records: () => reader.records(source),
    }));
}

/**
 * From the records that `stats` will count, subagents included. What the programs print adds up over resumes,
 * and leaves things out.
 */
export async function usageOf(ledger: Ledger, turn: Turn) {
  const calls = new Map<string, ModelCall>();
  const sink = sinkOf({ call: (call) => void calls.set(call.id, call) });
  for (const stream of await streamsOf(turn)) {
    const interpreter = readerOf(stream).interpret(sink, { sessionId: turn.id, subagent: stream.subagent });
    for await (const batch of stream.records()) for (const { value } of batch) interpreter.take(value);
    interpreter.end();
  }
  const prices = new PriceList(await ledger.settings(priceSettings));
  const own = [...calls.values()].filter(
    ({ ts, inherited }) => inherited !== true && (ts ?? '') >= turn.started_at,
  );
  const priced = own.map((call) => {
    const { input, output, cache_read, cache_creation } = call;
    const price = prices.price(call, call.ts ?? '');
    return {
      ...{
        input_tokens: input,
        output_tokens: output,
        cache_read_tokens: cache_read,
        cache_creation_tokens: cache_creation,
      },
      ...{
        cost_usd: (price?.cost ?? 0) / NANO,
        model_calls: 1,
        unpriced_calls: Number(!price && input + output > 0),
      },
    };
  });
  return sumUsage([...priced, { latency_ms: Date.now() - Date.parse(turn.started_at) }]);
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
    ...{ ...earlier, ...conversation, origin: earlier?.origin ?? conversation.origin },
    ...{ active_agent: provider, created_at: earlier?.created_at ?? started_at, last_active },
    agents: [
      ...(earlier?.agents.filter((each) => each !== own) ?? []),
      { ...own, ...agent, provider, resume_key: id, sessions, last_active },
    ],
  });
}

/** Files the turns whose process died, or could not write to the ledger. */
export async function fileLeftTurns(ledger: Ledger) {
  for (const name of namesIn(openTurnsFolder(ledger))) {
    const file = `${openTurnsFolder(ledger)}/${name}`;
    const release = tryLock(`${file}.lock`);
    if (!release) continue;
    try {
      const turn = readState<Turn>(file);
      if (turn) await fileTurn(ledger, turn);
      fs.rmSync(file, { force: true });
    } finally {
      release();
    }
    fs.rmSync(`${file}.lock`, { force: true });
  }
}
