import { DaybookError } from '../errors.js';
import { didYouMean } from './suggest.js';

const MOST_LISTED = 10;

interface Kind<T> {
  /** Such as `session`. */
  noun: string;
  listCommand: string;
  /** Every name and id of an item, the one to show first. */
  namesOf: (item: T) => readonly string[];
}

/** The one item whose name or id is, starts with or ends with `given`. */
export function matchName<T>(given: string, items: readonly T[], { noun, listCommand, namesOf }: Kind<T>): T {
  const where = (test: (name: string) => boolean) => items.filter((item) => namesOf(item).some(test));
  const exact = where((name) => name === given);
  const matches =
    exact.length || !given ? exact : where((name) => name.startsWith(given) || name.endsWith(given));
  const [only] = matches;
  if (only !== undefined && matches.length === 1) return only;
  if (only === undefined) {
    throw new DaybookError(`unknown-${noun}`, {
      message: `There is no ${noun} "${given}".`,
      fix: `${didYouMean(given, items.flatMap(namesOf))}See them all with \`${listCommand}\`.`,
    });
  }
  const candidates = matches.slice(0, MOST_LISTED).map((item) => namesOf(item)[0]);
  const more = matches.length > MOST_LISTED ? '\n  …' : '';
  throw new DaybookError(`ambiguous-${noun}`, {
    message: `"${given}" matches ${matches.length} ${noun}s:\n  ${candidates.join('\n  ')}${more}`,
    fix: 'Give more of the name.',
    data: { candidates },
  });
}
