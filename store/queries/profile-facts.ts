import * as z from 'zod';
import type { Database } from '../base/database.js';
import { withIndex } from '../ledger/indexes.js';
import type { Ledger } from '../ledger/ledger.js';
import { withCredits } from '../records/checkpoints/credit.js';
import { loadPrices } from '../records/prices/load.js';
import { profileIndex, readProfile, sharesIn } from '../records/sessions/profile/profile-index.js';
import { defineQuery } from './query.js';
import { chosenItems, COLUMNS, needsCredits } from './read-facts.js';
import type { SessionFilter } from './session-filter.js';
import { readTimeRange } from './time-range.js';
import { FACT_FIELDS, type Field } from './totals/facts.js';

/** What the calls that match a filter paid for, summed as far as telling `fields` apart allows. */
export async function readProfileFacts<Name extends Field>(
  ledger: Ledger,
  filter: SessionFilter,
  fields: readonly Name[],
) {
  const chosen = await withCredits(ledger, needsCredits(fields, filter), (database) =>
    chooseCalls(database, filter, fields),
  );
  return withIndex(ledger, profileIndex, (database) =>
    [...chosen].flatMap(([folder, groups]) => {
      const shareOf = sharesIn(database, folder);
      return shareOf ? [...groups.values()].map(({ keys, ids }) => ({ ...keys, ...shareOf(ids) })) : [];
    }),
  );
}

/** The ids of the calls in each group, by the folder that holds their fullest copies. That may be another session's. */
function chooseCalls<Name extends Field>(database: Database, filter: SessionFilter, fields: readonly Name[]) {
  const { zone } = readTimeRange(filter);
  const { from, values } = chosenItems(filter);
  const columns = fields.map((field) => COLUMNS[field]).join(', ');
  // An item's id is its agent, a space, a letter for its kind, and then the call's own id.
  const rows = database.all<Record<'folder' | 'keys' | 'ids', string>>(
    `SELECT (SELECT folder FROM sessions WHERE key = a.session) AS folder, json_array(${columns}) AS keys,
       json_group_array(substr(a.id, length(s.agent) + 3)) AS ids
     ${from} AND a.model_calls GROUP BY a.session, ${columns} ORDER BY folder, keys`,
    ...values,
  );
  type Group = { keys: Record<Name, string>; ids: Set<string> };
  const byFolder = new Map<string, Map<string, Group>>();
  for (const row of rows) {
    const keys = (JSON.parse(row.keys) as string[]).map((key, at) =>
      fields[at] === 'day' ? zone.dayOf(Number(key)) : key,
    );
    const groups = byFolder.get(row.folder) ?? new Map<string, Group>();
    const named = Object.fromEntries(fields.map((field, at) => [field, keys[at]])) as Group['keys'];
    const group = groups.get(JSON.stringify(keys)) ?? { keys: named, ids: new Set() };
    for (const id of JSON.parse(row.ids) as string[]) group.ids.add(id);
    byFolder.set(row.folder, groups.set(JSON.stringify(keys), group));
  }
  return byFolder;
}

export const profileFacts = defineQuery({
  description: "What a month's calls paid for, for each day, session, model, person, branch and commit.",
  input: z.object({ month: z.string(), timezone: z.string() }),
  run: (ledger, { month, timezone }) =>
    readProfileFacts(ledger, { since: month, until: month, timezone }, FACT_FIELDS),
});

export const sessionContext = defineQuery({
  description: "The size of a session's context at each call. Undefined if it cannot be read.",
  input: z.object({ path: z.string().describe("The session's folder.") }),
  run: async (ledger, { path }) =>
    (await readProfile(await ledger.head(), path, await loadPrices(ledger)))?.context,
});
