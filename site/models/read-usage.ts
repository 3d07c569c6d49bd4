// Reads the facts that every figure of spend on the site is totalled from.
import { usageFacts } from '../../store/queries/for-site.js';
import type { Site } from '../page.js';
import type { Contents } from './contents.js';
import { packUsage } from './pack-usage.js';

async function read({ ledger, clock }: Site, { sessions, checkpoints }: Contents) {
  const { facts, prices_as_of } = await usageFacts(ledger, { timezone: clock.timezone });
  const titles = new Map([
    ...sessions.map(({ name, title }) => [name, title] as const),
    ...checkpoints.map(({ commit, subject }) => [commit, subject] as const),
  ]);
  return packUsage({ facts, titles }, { timezone: clock.timezone, pricesAsOf: prices_as_of });
}

/** The list of sessions is read again whenever a total could have changed, so the facts last as long as it does. */
const kept = new WeakMap<Contents['sessions'], ReturnType<typeof read>>();

export function readUsage(site: Site, contents: Contents) {
  const usage = kept.get(contents.sessions) ?? read(site, contents);
  kept.set(contents.sessions, usage);
  usage.catch(() => kept.delete(contents.sessions));
  return usage;
}
