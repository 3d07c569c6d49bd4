import { periodOn } from './rates.js';
import type { Period } from './settings.js';
import { spellingsOf, tierInId } from './spellings.js';
import type { ListedModel, PriceTable } from './table.js';

/** What one table says of one model. */
export interface Listing {
  id: string;
  provider?: string;
  as_of: string;
  source: string;
  schedule: Period[];
}

interface Found {
  /** The oldest first. */
  listings: Listing[];
  /** The service that the id itself names. */
  tier?: string;
}

/** Finds a logged id in several tables. */
export class Listings {
  /** For each table, its models by id and by alias. */
  readonly #byName: Map<string, Listing>[] = [];
  readonly #prefixes: { prefix: string; id: string }[] = [];

  constructor(tables: readonly PriceTable[]) {
    for (const table of tables) this.#add(table);
    this.#prefixes.sort((a, b) => b.prefix.length - a.prefix.length);
  }

  find(model: string): Found {
    const spellings = spellingsOf(model);
    const listings = this.#named(spellings);
    const faster = listings.length === 0 && tierInId(spellings.at(-1) ?? '');
    if (faster) return { listings: this.find(faster.model).listings, tier: faster.tier };
    if (listings.some(({ schedule }) => periodOn(schedule, '')?.input !== undefined)) return { listings };
    // An id that a refresh lists only from some day on keeps, for the days before, what its prefix gave it.
    const id = this.#prefixes.find(({ prefix }) => spellings.some((each) => each.startsWith(prefix)))?.id;
    return { listings: [...(id ? this.#named([id]) : []), ...listings] };
  }

  #named(names: readonly string[]) {
    const inEachTable = (wanted: readonly string[]) =>
      this.#byName.flatMap((table) => wanted.map((name) => table.get(name)).find(Boolean) ?? []);
    // One table's alias leads to the id by which the others know the model.
    const ids = inEachTable(names).map(({ id }) => id);
    return inEachTable([...names, ...ids]).sort((a, b) => Date.parse(a.as_of) - Date.parse(b.as_of));
  }

  #add({ as_of, source, models }: PriceTable) {
    const byName = new Map<string, Listing>();
    const add = (id: string, { provider, schedule, aliases = [], prefixes = [], ...model }: ListedModel) => {
      const listing = { id, provider, as_of: model.as_of ?? as_of, source, schedule };
      byName.set(id, listing);
      for (const alias of aliases) if (!byName.has(alias)) byName.set(alias, listing);
      for (const prefix of prefixes) this.#prefixes.push({ prefix, id });
    };
    for (const [id, model] of Object.entries(models)) add(id, model);
    this.#byName.push(byName);
  }
}
