import { oneLine } from '../../../base/text/clip.js';
import { formatCount, plural } from '../../../base/text/format.js';
import { documentOfRedacted } from '../../../redact/assemble.js';
import type { Redactor } from '../../../redact/types.js';
import { fenced, splitFences } from './fences.js';
import { hasWrittenText, mapTexts, planTitle, statedPlan, type Summary } from './summary.js';

export const SUMMARY_FILE = 'summary.json';
export const SUMMARY_PAGE = 'summary.md';

/** One line that Markdown shows as it is. */
export const plain = (text: string) =>
  oneLine(text).replace(/[\\`*<>|~]|(?<![\p{L}\d])_|_(?![\p{L}\d])|\](?=[(:[])|&(?=#?\w+;)|^[#+-]/gu, '\\$&');

/** Somebody's Markdown, which can neither run HTML, load an image nor swallow what follows it. */
export function contained(markdown: string) {
  const defuse = (prose: string) =>
    prose.replace(/\\[^]|(?<!`)(`+)[^`\n]{1,2000}\1(?!`)|<(?=[A-Za-z/!?])|!(?=\[)/g, (found) =>
      found.length > 1 ? found : `\\${found}`,
    );
  return splitFences(markdown.trim())
    .map(({ language, text, source }) => (language === undefined ? defuse(source) : fenced(text, language)))
    .join('\n');
}

const table = (headings: string[], rows: string[][]) =>
  [
    headings.map((heading) => heading.replace(/^>/, '')),
    headings.map((heading) => (heading.startsWith('>') ? '--:' : '---')),
    ...rows,
  ]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');

const section = (heading: string, items: readonly unknown[], body: () => string) =>
  items.length ? [`## ${heading}`, body()] : [];

const list = (items: string[]) => items.map((item) => `- ${item}`).join('\n');

function verdictOf({ outcome, quality_score, score_reason, topics_found }: Summary) {
  const reason = score_reason ? ` (${plain(score_reason)})` : '';
  return list([
    ...(outcome ? [`**Outcome:** ${outcome}`] : []),
    ...(quality_score === null ? [] : [`**Quality:** ${quality_score}${reason}`]),
    ...(topics_found.length ? [`**Topics:** ${topics_found.map(plain).join(', ')}`] : []),
  ]);
}

/** What an agent or person wrote is Markdown. The computed text quotes prompts, which must stay as they were typed. */
export const summaryText = (summary: Summary) =>
  hasWrittenText(summary) ? contained(summary.summary) : summary.summary.split('\n').map(plain).join('\n\n');

/** Everything below the title, as paragraphs. */
export function summarySections(summary: Summary): string[] {
  const { key_actions, aha_moments, sageox_insights, chapters, files_changed, diagrams, subagents } = summary;
  const plan = statedPlan(summary);
  return [
    summaryText(summary),
    verdictOf(summary),
    ...section('Key actions', key_actions, () => list(key_actions.map(plain))),
    ...section('Key moments', aha_moments, () =>
      list(
        aha_moments.map(
          ({ type, role, highlight, why }) =>
            `**${type}** (${plain(role)}): ${plain(highlight)}${why && ` *${plain(why)}*`}`,
        ),
      ),
    ),
    ...section('Insights', sageox_insights, () =>
      list(sageox_insights.map(({ topic, insight, impact }) => plain(`${topic}: ${insight} ${impact}`))),
    ),
    ...section('Chapters', chapters, () =>
      chapters
        .map(({ id, title, prompt, total_tools }) =>
          [
            `${id}. **${plain(title)}**`,
            prompt && `: ${plain(prompt)}`,
            total_tools ? ` (${plural(total_tools, 'tool call')})` : '',
          ].join(''),
        )
        .join('\n'),
    ),
    ...section('Files changed', files_changed, () =>
      table(
        ['File', '>Added', '>Removed'],
        files_changed.map(({ path, added, removed }) => [
          plain(path),
          formatCount(added),
          formatCount(removed),
        ]),
      ),
    ),
    ...(plan
      ? [`## ${planTitle(summary)}`, contained(plan).replace(/^## (?:final |implementation )?plan:?\n+/i, '')]
      : []),
    ...section('Diagrams', diagrams, () =>
      diagrams.map((diagram) => fenced(diagram, 'mermaid')).join('\n\n'),
    ),
    ...section('Subagents', subagents, () =>
      table(
        ['Subagent', '>Tool calls', '>Files changed', '>Tokens'],
        subagents.map(({ id, type, description, tool_calls, files_changed, tokens }) => [
          plain([type, description].filter(Boolean).join(': ') || id),
          ...[tool_calls, files_changed, Object.values(tokens).reduce((a, b) => a + b)].map(formatCount),
        ]),
      ),
    ),
  ].filter(Boolean);
}

/** summary.json and summary.md, by their names in a session's folder. */
export function summaryFiles(summary: Summary, redactor: Redactor) {
  // The page is made from the redacted values, since Markdown's escapes could part a secret.
  const redacted = mapTexts(summary, (text) => redactor.text(text)) as Summary;
  const page = `${[`# ${plain(redacted.title)}`, ...summarySections(redacted)].join('\n\n')}\n`;
  return [
    { path: SUMMARY_FILE, content: documentOfRedacted(redacted) },
    { path: SUMMARY_PAGE, content: redactor.text(page) },
  ];
}
