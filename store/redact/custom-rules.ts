import { type Hints, occurrences, type Rule } from './rule.js';

type Finder = Pick<Rule, 'find' | 'hints' | 'literal'>;

/** The longest stretch that JSON writes as it is, if that is long enough for a hint. */
function hintsFrom(text: string): Hints | undefined {
  const [longest] = (text.match(/[\w.:@-]{3,}/g) ?? []).sort((a, b) => b.length - a.length);
  return longest ? { texts: [longest] } : undefined;
}

export function literalFinder(literal: string): Finder {
  // Editors save accents and spaces in more than one way.
  const spellings = new Set([
    literal,
    literal.normalize('NFC'),
    literal.normalize('NFD'),
    literal.replaceAll('\u00a0', ' '),
  ]);
  return {
    literal,
    hints: hintsFrom(literal.normalize('NFC')),
    *find(text) {
      for (const spelling of spellings) yield* occurrences(text, spelling);
    },
  };
}

/** The plain text that every match of a regex holds, with a space for all else. Empty where that is hard to tell. */
function requiredText(source: string) {
  if (/\\[^\WbBdDsSwW]|\[[^\]]*\[|\[\^?\]/.test(source)) return '';
  let text = source.replace(/\\\.|\\.|\[(?:\\.|[^\]\\])*\]|\./g, (part) => (part === '\\.' ? '.' : ' '));
  for (let before = ''; before !== text;) {
    before = text;
    text = text.replace(/\([^()]*\)/g, ' ');
  }
  return text.includes('|') ? '' : text.replace(/.?(?:[?*]|\{[^}]*\})/g, ' ');
}

/** Throws unless `source` is valid RE2, which matches in linear time. */
export async function regexFinder(source: string): Promise<Finder> {
  const { RE2JS } = await import('re2js');
  const pattern = RE2JS.compile(source);
  return {
    hints: hintsFrom(requiredText(source)),
    *find(text) {
      if (!pattern.test(text)) return;
      for (const matcher = pattern.matcher(text); matcher.find();) yield [matcher.start(), matcher.end()];
    },
  };
}
