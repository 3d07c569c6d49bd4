// Some agents delete their own transcripts, which an import can then no longer find.
import fs from 'node:fs';
import { join } from 'node:path';
import type { JsonObject } from '../base/json.js';
import { plural } from '../base/text/format.js';
import { claudeFolders } from './claude/places.js';
import { readNeighbour } from './reading/document.js';
import { numberOf, objectOf, stringOf } from './values.js';

export interface Retention {
  agent: string;
  /** How long the agent keeps a transcript after its last use. */
  days: number;
  /** The agent's settings, and what to put there so that it keeps them. */
  file: string;
  setting: string;
}

const DEFAULT_DAYS = 30;
/** Whoever chose to keep transcripts this long needs no warning. */
const LONG_ENOUGH_DAYS = 365;
const DAYS_BY_UNIT: Record<string, number> = { h: 1 / 24, d: 1, w: 7, m: 30 };

const POLICIES = [
  {
    agent: 'claude',
    title: 'Claude Code',
    folder: (home: string, env: NodeJS.ProcessEnv) => claudeFolders(home, env)[0] ?? '',
    transcripts: 'projects',
    days: ({ cleanupPeriodDays }: JsonObject) => numberOf(cleanupPeriodDays) ?? DEFAULT_DAYS,
    setting: '"cleanupPeriodDays": 3650',
  },
  {
    agent: 'gemini',
    title: 'Gemini CLI',
    folder: (home: string, env: NodeJS.ProcessEnv) => join(env.GEMINI_CLI_HOME || home, '.gemini'),
    transcripts: 'tmp',
    days({ general }: JsonObject) {
      const { enabled, maxAge } = objectOf(objectOf(general).sessionRetention);
      const [, count, unit = ''] = /^(\d+)([hdwm])$/.exec(stringOf(maxAge) ?? '') ?? [];
      if (enabled === false) return Infinity;
      return count ? Math.ceil(Number(count) * (DAYS_BY_UNIT[unit] ?? 1)) : DEFAULT_DAYS;
    },
    setting: '"general": {"sessionRetention": {"enabled": false}}',
  },
];

/** The agents in use on this machine that will soon delete transcripts, going by the user's own settings. */
export async function shortRetentions(home: string, env: NodeJS.ProcessEnv) {
  const { parse } = await import('jsonc-parser');
  const found: Retention[] = [];
  for (const { agent, folder, transcripts, days: daysIn, setting } of POLICIES) {
    if (!fs.existsSync(join(folder(home, env), transcripts))) continue;
    const file = join(folder(home, env), 'settings.json');
    const days = daysIn(objectOf(parse(await readNeighbour(file)) as JsonObject | undefined));
    if (days < LONG_ENOUGH_DAYS) found.push({ agent, days, file, setting });
  }
  return found;
}

export function describeRetention({ agent, days, file, setting }: Retention) {
  const title = POLICIES.find((policy) => policy.agent === agent)?.title ?? agent;
  return `${title} deletes its transcripts after ${plural(days, 'day')}. What has been imported stays in the ledger. Import more often than that, or put ${setting} in ${file}.`;
}
