// Each terminal with the agent in it, and what that has used there.
import { costOf } from '../../../store/base/text/cost.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadPrices } from '../../../store/records/prices/load.js';
import { sumUsage } from '../../../store/records/runs/usage.js';
import { shortIdOf } from '../../../store/records/sessions/identity.js';
import { PriceList } from '../../../store/transcripts/prices/price.js';
import { notedSessions } from '../../sessions/hook/session-notes.js';
import { RECORDABLE_AGENTS } from '../../sessions/install/agent-hooks.js';
import type { LiveSession } from '../../sessions/live.js';
import { usageOf } from '../../workflows/conversations/usage.js';
import type { TerminalInfo } from './protocol.js';
import { allTerminals, sessionNotesOf } from './sockets.js';

export type ListedTerminal = Awaited<ReturnType<typeof describe>>;

async function describe(terminal: TerminalInfo, live: LiveSession[], prices: PriceList) {
  const { socket, created_at: started_at, ended_at, program, command } = terminal;
  const noted = notedSessions(sessionNotesOf(socket));
  const used = noted.map(({ agent: provider, ...session }) =>
    usageOf(prices, { provider, started_at, ...session }).catch(() => ({})),
  );
  const usage = sumUsage(await Promise.all(used));
  const sessions = noted.map(shortIdOf);
  const current = live.find(({ short_id, state }) => sessions.includes(short_id) && state !== 'dead');
  const started = RECORDABLE_AGENTS.find(
    (agent) => agent === program || agent === command[0]?.split('/').at(-1),
  );
  const input = usage.input_tokens;
  const output = usage.output_tokens;
  const cache_read = usage.cache_read_tokens;
  const cache_creation = usage.cache_creation_tokens;
  return {
    ...terminal,
    agent: current?.agent ?? noted.at(-1)?.agent ?? started ?? null,
    state: ended_at ? ('exited' as const) : (current?.state ?? ('running' as const)),
    sessions,
    tokens: noted.length
      ? { input, output, cache_read, cache_creation, total: input + output + cache_read + cache_creation }
      : null,
    ...costOf(usage),
    cost_usd: noted.length ? usage.cost_usd : null,
    unpriced_calls: usage.unpriced_calls,
  };
}

/** A ledger adds its own prices, and terminals work without one. */
export async function listTerminals(live: LiveSession[], ledger: () => Promise<Ledger>) {
  const terminals = await allTerminals();
  const opened = terminals.length ? await ledger().catch(() => undefined) : undefined;
  const prices = opened ? await loadPrices(opened) : new PriceList({});
  return Promise.all(terminals.map((terminal) => describe(terminal, live, prices)));
}
