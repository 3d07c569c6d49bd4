import { spellOutCost } from '../../base/text/cost.js';
import { formatCount, formatDuration, plural } from '../../base/text/format.js';
import { fenced } from '../../records/sessions/summaries/fences.js';
import { projectPath } from '../../records/sessions/summaries/files-changed.js';
import { contained, plain, summarySections } from '../../records/sessions/summaries/markdown.js';
import { proseOf } from '../../records/sessions/summaries/plan.js';
import { withoutTerminalCodes } from '../../redact/views.js';
import { caveatsOf } from '../caveats.js';
import type { ShownEntry, ShownSession } from '../session.js';

const SPEAKERS = { user: 'User', assistant: 'Assistant', thinking: 'Thinking', system: 'System' };

function factsOf({ session }: ShownSession) {
  const { agent, models, started_at, ended_at, tokens } = session;
  const facts = {
    Session: session.name,
    Agent: models.length ? `${agent} (${models.join(', ')})` : agent,
    Project: session.branch ? `${session.project}, branch ${session.branch}` : session.project,
    User: session.user,
    Started: `${started_at}, and took ${formatDuration(Date.parse(ended_at) - Date.parse(started_at))}`,
    Tokens: `${formatCount(tokens.input)} in, ${formatCount(tokens.output)} out, ${formatCount(tokens.cache_read)} read from cache, ${formatCount(tokens.cache_creation)} written to cache`,
    'Estimated cost': [spellOutCost(session), ...caveatsOf(session).map(({ title }) => title)].join('. '),
    ...(session.status === 'partial' && { Status: 'partial: some records of its source could not be read' }),
  };
  return Object.entries(facts)
    .map(([name, value]) => `- **${name}:** ${plain(value)}`)
    .join('\n');
}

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
    `**Tool: ${plain(tool_name ?? 'tool')}**${is_error ? ' (failed)' : ''}${entry.declined ? ' (declined)' : ''}`,
    ...input(),
    ...(tool_output?.trim() ? [fenced(tool_output, 'text')] : []),
  ];
}

function paragraphsOf(entry: ShownEntry, session: ShownSession['session']): string[] {
  const { type, content, ts, inherited, images } = entry;
  if (type === 'tool') return callOf(entry, session);
  const notes = [
    type === 'user' && ts,
    inherited && 'inherited',
    images?.length && plural(images.length, 'image'),
  ].filter(Boolean);
  const heading = `**${SPEAKERS[type]}**${notes.length ? ` (${notes.join(', ')})` : ''}`;
  const isAside = type === 'thinking' || type === 'system';
  return [heading, isAside ? contained(content).replace(/^/gm, '> ') : contained(content)];
}

/** The summary, the whole conversation, then each subagent's. */
export function sessionAsMarkdown(shown: ShownSession) {
  const { session, summary, entries, subagents } = shown;
  const chapterAt = new Map(
    summary.chapters.map(({ start_seq, id, title }) => [start_seq, `### ${id}. ${plain(title)}`]),
  );
  const paragraphs = [
    `# ${plain(summary.title)}`,
    factsOf(shown),
    ...summarySections(summary),
    '## Conversation',
    ...entries.flatMap((entry) => [chapterAt.get(entry.seq) ?? '', ...paragraphsOf(entry, session)]),
    ...subagents.flatMap(({ id, type, description, entries }) => [
      `## Subagent: ${plain([type, description].filter(Boolean).join(', ') || id)}`,
      ...entries.flatMap((entry) => paragraphsOf(entry, session)),
    ]),
  ];
  return `${withoutTerminalCodes(paragraphs.filter(Boolean).join('\n\n')).text}\n`;
}
