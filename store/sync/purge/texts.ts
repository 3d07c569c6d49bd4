import { DaybookError } from '../../base/errors.js';
import { formatCount } from '../../base/text/format.js';
import { PURGED_MARK, SHORTEST_PURGED } from '../../redact/fingerprints.js';
import { isFieldName } from '../../redact/structure.js';

const MOST_TEXTS = 1000;
const LONGEST_TEXT = 10_000;

function problemWith(text: string) {
  if (text.length < SHORTEST_PURGED)
    return `has fewer than ${SHORTEST_PURGED} characters, so it would be found all over the ledger by chance`;
  if (text.length > LONGEST_TEXT)
    return `is longer than the limit of ${formatCount(LONGEST_TEXT)} characters`;
  if (PURGED_MARK.includes(text) || isFieldName(text)) return 'is a word that the ledger itself is made of';
  return undefined;
}

const refusal = (message: string) =>
  new DaybookError('invalid-purge', {
    message,
    fix: 'Give each text to remove on a line of its own, exactly as it leaked. Nothing was changed.',
  });

/** The texts to purge, one on each line, by the numbers of their lines. An error names a line and never quotes it. */
export function parsePurgeTexts(content: string) {
  const lines = content.split(/\r\n?|\n/).map((line) => line.replace(/^[\s\u200b]+|[\s\u200b]+$/g, ''));
  const texts = [...new Set(lines.filter(Boolean))];
  if (texts.length === 0) throw refusal('There is no text to purge.');
  if (texts.length > MOST_TEXTS) throw refusal(`A purge is limited to ${formatCount(MOST_TEXTS)} texts.`);
  for (const [at, line] of lines.entries()) {
    const problem = line && problemWith(line);
    if (problem) throw refusal(`Line ${at + 1} ${problem}.`);
  }
  return new Map(texts.map((text) => [lines.indexOf(text) + 1, text]));
}
