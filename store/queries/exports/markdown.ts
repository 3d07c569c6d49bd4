import { spellOutCost } from '../../base/text/cost.js';
import { formatActiveTime, formatCount, plural } from '../../base/text/format.js';
import { fenced } from '../../records/sessions/summaries/fences.js';
import { projectPath } from '../../records/sessions/summaries/files-changed.js';
import { contained, plain, summarySections } from '../../records/sessions/summaries/markdown.js';
import { proseOf } from '../../records/sessions/summaries/plan.js';
import { withoutTerminalCodes } from '../../redact/views.js';
import { caveatsOf } from '../caveats.js';
import type { ShownEntry, ShownSession } from '../session.js';
import { answersIn, describeOrigin, personFinder, RECONSTRUCTED } from '../what-was-said.js';

const SPEAKERS = { user: 'User', assistant: 'Assistant', thinking: 'Thinking', system: 'System' };

function factsOf(shown: ShownSession) {
  const { session } = shown;
  const { agent, models, branches, started_at, active_seconds, tokens } = session;
  const reconstructed = session.reconstructed && RECONSTRUCTED[session.reconstructed];
  const origin = describeOrigin(shown);
  const facts = {
    Session: session.name,
    ...(reconstructed && { [reconstructed.title]: reconstructed.text }),
    ...(origin && { Continues: origin }),
    Agent: models.length ? `${agent} (${models.join(', ')})` : agent,
    Project: branches.length ? `${session.project}, branch ${branches.join(', ')}` : session.project,
    User: session.users.join(', '),
    Started: active_seconds
      ? `${started_at}, and was active for ${formatActiveTime(active_seconds)}`
      : started_at,
    Tokens: `${formatCount(tokens.input)} in, ${formatCount(tokens.output)} out, ${formatCount(tokens.cache_read)} read from cache, ${formatCount(tokens.cache_creation)} written to cache`,
    'Estimated cost': [spellOutCost(session), ...caveatsOf(session).map(({ title }) => title)].join('. '),
    ...(session.status === 'partial' && { Status: 'partial: some records of its source could not be read' }),
  };
  return Object.entries(facts)
    .map(([name, value]) => `- **${name}:** ${plain(value)}`)
    .join('\n');
}

const withNotes = (heading: string, notes: unknown[]) => {
  const given = notes.filter(Boolean);
  return `**${heading}**${given.length ? ` (${given.join(', ')})` : ''}`;
};

function callOf(entry: ShownEntry, { cwd, project_root }: ShownSession['session']): string[] {
  const { tool_name, tool_input, tool_output, command, changes = [], is_error, is_plan } = entry;
  const diffs = changes.flatMap(({ path, diff }) =>
    diff ? [plain(projectPath(path, cwd ?? undefined, project_root ?? undefined)), fenced(diff, 'diff')] : [],
  );
  const input = () => {
    if (is_plan) return [contained(proseOf(entry))];
    if (command) return [fenced(command, 'sh'), ...diffs];
    if (diffs.length || tool_input === null) return diffs.length ? diffs : [plain(entry.content)];
    return [
      typeof tool_input === 'string'
        ? fenced(tool_input)
        : fenced(JSON.stringify(tool_input, null, 2), 'json'),
    ];
  };
  return [
    withNotes(`Tool: ${plain(tool_name ?? 'tool')}`, [
      is_error && 'failed',
      entry.declined && 'declined',
      entry.reconstructed && 'reconstructed',
    ]),
    ...input(),
    ...(tool_output?.trim() ? [fenced(tool_output, 'text')] : []),
  ];
}

/** What a person typed stands in a code block, which no reader of Markdown changes. */
function paragraphsOf(entry: ShownEntry, session: ShownSession['session'], person: string): string[] {
  const { type, content, ts, inherited, reconstructed, images } = entry;
  const named = session.users.length > 1 && plain(person);
  if (type === 'tool') {
    const answers = answersIn(entry).flatMap(({ question, answer }) => [
      question ? `> ${plain(question)}` : '',
      fenced(answer, 'text'),
    ]);
    return [...callOf(entry, session), answers.length ? withNotes(SPEAKERS.user, [named]) : '', ...answers];
  }
  const heading = withNotes(SPEAKERS[type], [
    ...(type === 'user' ? [named, ts] : []),
    inherited && 'inherited',
    reconstructed && 'reconstructed',
    images?.length && plural(images.length, 'image'),
  ]);
  if (type === 'user' || entry.kind === 'task') return [heading, content && fenced(content, 'text')];
  return [heading, type === 'assistant' ? contained(content) : contained(content).replace(/^/gm, '> ')];
}

/** The summary, the whole conversation, then each subagent's. */
export function sessionAsMarkdown(shown: ShownSession) {
  const { session, summary, entries, subagents } = shown;
  const chapterAt = new Map(
    summary.chapters.map(({ start_seq, id, title }) => [start_seq, `### ${id}. ${plain(title)}`]),
  );
  const personOf = personFinder(shown);
  const paragraphs = [
    `# ${plain(summary.title)}`,
    factsOf(shown),
    ...summarySections(summary),
    '## Conversation',
    ...entries.flatMap((entry) => [
      chapterAt.get(entry.seq) ?? '',
      ...paragraphsOf(entry, session, personOf(entry)),
    ]),
    ...subagents.flatMap(({ id, type, description, entries }) => [
      `## Subagent: ${plain([type, description].filter(Boolean).join(', ') || id)}`,
      ...entries.flatMap((entry) => paragraphsOf(entry, session, personOf(entry))),
    ]),
  ];
  return `${withoutTerminalCodes(paragraphs.filter(Boolean).join('\n\n')).text}\n`;
}
