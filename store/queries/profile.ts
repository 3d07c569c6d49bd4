import * as z from 'zod';
import type { Database } from '../base/database.js';
import { costOf } from '../base/text/cost.js';
import { withIndex } from '../ledger/indexes.js';
import type { Ledger } from '../ledger/ledger.js';
import { withCredits } from '../records/checkpoints/credit.js';
import { loadPrices } from '../records/prices/load.js';
import { profileIndex, readProfile } from '../records/sessions/profile/profile-index.js';
import { shareOf } from '../records/sessions/profile/share.js';
import { type ProfileFacts, totalProfile } from '../records/sessions/profile/total.js';
import type { SessionProfile } from '../records/sessions/profile/types.js';
import { defineQuery } from './query.js';
import { chosenItems, needsCredits } from './read-facts.js';
import { type SessionFilter, sessionFilterInput } from './session-filter.js';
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
    const own = session && (await readProfile(await ledger.head(), session.path, await loadPrices(ledger)));
    return {
      session: session?.name ?? null,
      sessions: totals.sessions,
      model_calls: totals.model_calls,
      ...costOf(totals),
      ...totalProfile(await profileFacts(ledger, chosen), limit),
      context: own?.context ?? null,
    };
  },
});

export type Profile = Awaited<ReturnType<typeof profile>>;

/** The chosen calls of one session. Its `folder` holds their fullest copies, which may be another session's. */
interface ChosenCalls {
  folder: string;
  session: string;
  project: string;
  /** A JSON list. */
  ids: string;
}

async function profileFacts(ledger: Ledger, filter: SessionFilter): Promise<ProfileFacts[]> {
  const chosen = await withCredits(ledger, needsCredits([], filter), (database) =>
    chooseCalls(database, filter),
  );
  return withIndex(ledger, profileIndex, (database) =>
    chosen.flatMap(({ folder, session, project, ids }) => {
      const stored = database.get<{ profile: string }>(
        'SELECT profile FROM profiles WHERE folder = ?',
        folder,
      );
      if (!stored) return [];
      const calls = new Set(JSON.parse(ids) as string[]);
      return { session, project, ...shareOf(JSON.parse(stored.profile) as SessionProfile, calls) };
    }),
  );
}

function chooseCalls(database: Database, filter: SessionFilter) {
  const { from, values } = chosenItems(filter);
  // An item's id is its agent, a space, a letter for its kind, and then the call's own id.
  return database.all<ChosenCalls>(
    `SELECT (SELECT folder FROM sessions WHERE key = a.session) AS folder, s.name AS session, p.name AS project,
       json_group_array(substr(a.id, length(s.agent) + 3)) AS ids
     ${from} AND a.model_calls GROUP BY a.credit, a.session ORDER BY s.name, folder`,
    ...values,
  );
}
