// The words that stand for a whole session.
import { clip, oneLine } from '../../../base/text/clip.js';
import { splitFences } from './fences.js';
import { PLAN_PROMPT, proseOf } from './plan.js';

const TITLE_LENGTH = 80;
const READ_LENGTH = 2000;

const PLAN_LABEL =
  /^(?:(?:final|implementation) )?plan\b(?:\s*[:–—-]\s*|\s+for\s+|$)|\s*[:–—-]?\s*(?:implementation )?\bplan$/gi;
const SECTION = /^(?:context|summary|overview|goals?|problem|background|steps|changes|approach)?$/i;

/** Greetings, assent and the like, which would fit any session. */
const FILLER = new Set(
  `a again ahead an and are both can claude codex continue cool could discuss do fine go good great gemini hello help here hey hi
  i is it just keep going let lets me morning next no now ok okay on ping please proceed ready resume right s so sure
  test testing thank thanks that the there this to try up warmup we what yeah yep yes you`.split(/\s+/),
);

/** The first words of a text, cut between words where that loses little. */
export function headline(text: string, length = TITLE_LENGTH) {
  const words = oneLine(
    text
      .trimStart()
      .slice(0, 8 * length)
      .replace(PLAN_PROMPT, '')
      .replace(/^#+ /, ''),
  );
  const cut = clip(words, length);
  // A slice of a string keeps the whole of it in memory, and a copy does not.
  return structuredClone(cut === words ? cut : cut.replace(/[\s,;:]+\S{0,24}…$/, '…'));
}

/** Whether a prompt would tell its session from others. */
export function saysSomething(prompt: string) {
  const text = prompt
    .slice(0, READ_LENGTH)
    .replace(/^\s*\/[\w:-]+(?=\s|$)/, '')
    .toLowerCase();
  // In scripts without spaces, two characters are about a word.
  const words =
    text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]{1,2}|[\p{L}\p{N}]+/gu) ?? [];
  return words.length > 1 && words.some((word) => !FILLER.has(word));
}

/** The heading of the plan that an entry proposes or carries out, unless it only names a section. */
export function planHeadingOf(entry: Parameters<typeof proseOf>[0]) {
  if (!entry.is_plan && !(entry.type === 'user' && PLAN_PROMPT.test(entry.content))) return undefined;
  const heading = splitFences(proseOf(entry).slice(0, READ_LENGTH))
    .filter(({ language }) => language === undefined)
    .flatMap(({ text }) => /^ {0,3}#{1,2} +(.+)$/m.exec(text)?.[1] ?? [])[0];
  const title = heading?.trim().replace(PLAN_LABEL, '') ?? '';
  return SECTION.test(title) ? undefined : headline(title);
}

/** The opening of an answer as plain words: its first paragraphs, without code, tables or markup. */
export function gistOf(answer: string, length: number) {
  const lines = splitFences(answer.slice(0, READ_LENGTH))
    .filter(({ language }) => language === undefined)
    .flatMap(({ text }) => text.split('\n'))
    .filter((line) => /\p{L}/u.test(line) && !/^\s*(?:#|\||`?★)/.test(line))
    .map((line) =>
      line
        .replace(/^\s*(?:[-*>]|\d+\.) +/, '')
        .replace(/\*\*|`/g, '')
        .trim(),
    );
  const sentences = lines.map((line) => (/[.!?:。]$/.test(line) ? line : `${line}.`));
  return headline(sentences.join(' '), length);
}
