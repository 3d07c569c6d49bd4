// A digest in words. Titles, results and subjects are people's text, so Markdown gets them escaped.
import { clip, oneLine } from '../../base/text/clip.js';
import { explainMarks, formatCost } from '../../base/text/cost.js';
import { formatDuration, formatUsd, plural } from '../../base/text/format.js';
import { Zone } from '../../base/zone.js';
import { plain } from '../../records/sessions/summaries/markdown.js';
import type { Digest } from '../digest.js';

const RESULT_LENGTH = 200;
const MOST_LISTED = 5;

/** How a form of text marks a heading, somebody's words and an id. */
export interface DigestStyle {
  heading(level: 1 | 2 | 3, text: string): string;
  quote(text: string): string;
  code(text: string): string;
}

export const AS_TEXT: DigestStyle = { heading: (_, text) => text, quote: oneLine, code: (text) => text };

export const AS_MARKDOWN: DigestStyle = {
  heading: (level, text) => `${'#'.repeat(level)} ${text}`,
  // On a git host, a mention would notify somebody, and `#12` after a word such as "fixes" would close an issue.
  quote: (text) => plain(text).replace(/(?<!\\)[@#](?=\w)/g, '$&\u2060'),
  code: (text) => `\`${text}\``,
};

export function digestIn(style: DigestStyle, digest: Digest) {
  const { since, until, timezone, sessions, people, findings } = digest;
  const zone = new Zone(timezone);
  const days = [...new Set([Date.parse(since), Date.parse(until) - 1].map((time) => zone.dayOf(time)))];
  const heading = style.heading(1, `Digest, ${days.join(' to ')} (${timezone})`);
  if (sessions === 0) return `${heading}\n\nNo session was active in that time.`;
  return [
    heading,
    `${plural(sessions, 'session')}, ${plural(digest.prompts, 'prompt')}, ${figuresOf(digest)}. ${explainMarks(digest)}`.trim(),
    ...people.flatMap((person) => [
      style.heading(2, `${style.quote(person.name)}: ${figuresOf(person)}`),
      ...person.projects.flatMap((project) => [
        style.heading(3, `${style.quote(project.name)}: ${figuresOf(project)}`),
        project.sessions.flatMap((session) => linesOf(style, session)).join('\n'),
      ]),
    ]),
    ...(findings.length ? [style.heading(2, 'Findings')] : []),
    findings
      .map(
        ({ title, cost_usd, count, advice }) =>
          `- ${title}: ${formatUsd(cost_usd)} in ${plural(count, 'case')}. ${advice}`,
      )
      .join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

type Session = Digest['people'][number]['projects'][number]['sessions'][number];

const figuresOf = (
  work: Pick<Session, 'active_seconds' | 'cost_usd' | 'cost_incomplete' | 'cost_approximate'>,
) => `${formatDuration(work.active_seconds * 1000)} active, ${formatCost(work)}`;

function linesOf(style: DigestStyle, session: Session) {
  const { name, title, result, commits, unfinished } = session;
  const some = (lines: string[], noun: string) =>
    lines.length > MOST_LISTED
      ? [...lines.slice(0, MOST_LISTED - 1), `and ${plural(lines.length - MOST_LISTED + 1, noun)}`]
      : lines;
  const details = [
    ...(result ? [style.quote(clip(oneLine(result), RESULT_LENGTH))] : []),
    ...some(
      commits.map(
        ({ commit, subject }) => `Commit ${style.code(commit.slice(0, 7))} ${style.quote(subject)}`,
      ),
      'more commit',
    ),
    ...some(
      unfinished.map((reason) => `Unfinished. ${style.quote(reason)}`),
      'more task',
    ),
  ];
  return [
    `- ${style.quote(title)} (${style.code(name.slice(-12))}, ${figuresOf(session)})`,
    ...details.map((line) => `  - ${line}`),
  ];
}
