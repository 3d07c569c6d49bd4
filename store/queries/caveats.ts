// Why a total is marked, in the words that the command line, exports and the site share.
import { clip } from '../base/text/clip.js';
import { plural } from '../base/text/format.js';
import type { Figures } from './figures.js';

export interface Caveat {
  title: string;
  text: string;
}

export function caveatsOf(figures: Figures & { unpriced_models?: string[] }): Caveat[] {
  const { unpriced_calls, unmetered_prompts, incomplete_calls, approximate_calls, provisional } = figures;
  const models = figures.unpriced_models ? ` to ${clip(figures.unpriced_models.join(', '), 300)}` : '';
  const caveats = [
    unpriced_calls > 0 && {
      title: 'Some models are unpriced',
      text: `The cost leaves out ${plural(unpriced_calls, 'call')}${models}. Run "daybook prices refresh", or give the rates under "prices" in daybook.yaml.`,
    },
    unmetered_prompts > 0 && {
      title: 'Some sessions recorded no token counts',
      text: `The tokens and the cost leave out ${plural(unmetered_prompts, 'prompt')}.`,
    },
    incomplete_calls > 0 && {
      title: 'Some counts are incomplete',
      text: `The agent recorded only part of what ${plural(incomplete_calls, 'call')} used, or a fee has no known rate, so the true figures are higher.`,
    },
    approximate_calls > 0 && {
      title: 'Some counts are approximate',
      text: `For ${plural(approximate_calls, 'call')}, the agent kept only rough counts, or standard rates stand in for a tier that has no known rate.`,
    },
    provisional && {
      title: 'These totals are provisional',
      text: 'Some calls may be copies from a session that the ledger lacks. Importing that session settles it.',
    },
  ];
  return caveats.filter((caveat) => caveat !== false);
}

/** This marks no cost: list prices seldom change, and most calls are newer than the last refresh. */
export const describeOldPrices = ({ calls_after_prices }: Figures) =>
  calls_after_prices > 0
    ? `The prices are older than ${plural(calls_after_prices, 'call')}. "daybook prices refresh" fetches newer ones.`
    : undefined;
