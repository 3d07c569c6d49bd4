import * as z from 'zod';
import { costOf } from '../base/text/cost.js';
import { totalProfile } from '../records/sessions/profile/total.js';
import { readProfileFacts, sessionContext } from './profile-facts.js';
import { defineQuery } from './query.js';
import { sessionFilterInput } from './session-filter.js';
import { findSession, sessionNameInput } from './sessions.js';
import { stats } from './stats.js';

export const profile = defineQuery({
  description:
    'Why sessions cost what they did: the cost divided by cause, then by tool, file, command and MCP server, with findings and advice. For one session, also the size of its context at each call.',
  input: z.object({
    session: sessionNameInput.optional(),
    ...sessionFilterInput,
    limit: z.int().min(1).default(20).describe('The most items and examples in each list.'),
  }),
  async run(ledger, { session: given, limit, ...filter }) {
    const session = given === undefined ? undefined : await findSession(ledger, given);
    const chosen = session ? { ...filter, names: [session.name] } : filter;
    const totals = await stats(ledger, chosen);
    const context = session && (await sessionContext(ledger, session));
    return {
      session: session?.name ?? null,
      sessions: totals.sessions,
      model_calls: totals.model_calls,
      ...costOf(totals),
      ...totalProfile(await readProfileFacts(ledger, chosen, ['session', 'project']), limit),
      context: context ?? null,
    };
  },
});

export type Profile = Awaited<ReturnType<typeof profile>>;
