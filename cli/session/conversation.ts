import { clip, oneLine } from '../../store/base/text/clip.js';
import { plural } from '../../store/base/text/format.js';
import { Zone } from '../../store/base/zone.js';
import type { ShownEntry, ShownSession } from '../../store/queries/session.js';
import { answersIn, personFinder } from '../../store/queries/what-was-said.js';
import { projectPath } from '../../store/records/sessions/summaries/files-changed.js';
import { proseOf } from '../../store/records/sessions/summaries/plan.js';
import { paint } from '../terminal.js';
import { asTyped, indented, prose } from './prose.js';
import { lineCounts } from './summary.js';

const ERROR_LINES = 4;
const BRIEF_LENGTH = 160;

const eachLine = (text: string, style: (line: string) => string) =>
  text.trimEnd().split('\n').map(style).join('\n');
const dimmed = (text: string) => eachLine(text, (line) => paint('dim', line));
const diffLine = (line: string) =>
  paint(line.startsWith('+') ? 'green' : line.startsWith('-') ? 'red' : 'dim', line);

/** The end of a failure's output, where the cause usually is. */
function lastLines(output: string) {
  const lines = output
    .trim()
    .split('\n')
    .filter((line) => line.trim());
  const skipped =
    lines.length > ERROR_LINES ? [`… ${plural(lines.length - ERROR_LINES, 'earlier line')}`] : [];
  return [...skipped, ...lines.slice(-ERROR_LINES).map((line) => clip(line, BRIEF_LENGTH))].join('\n');
}

class ConversationView {
  readonly #personOf;

  constructor(
    private readonly shown: ShownSession,
    private readonly full: boolean,
  ) {
    this.#personOf = personFinder(shown);
  }

  async of(entries: readonly ShownEntry[], chapters: ShownSession['summary']['chapters'] = []) {
    const chapterAt = new Map(chapters.map((chapter) => [chapter.start_seq, chapter]));
    let text = '';
    let wasBrief = false;
    for (const entry of entries) {
      if (entry.type === 'thinking' && !this.full) continue;
      const chapter = chapterAt.get(entry.seq);
      const isBrief = !this.full && (entry.type === 'tool' || entry.type === 'system');
      if (text) text += isBrief && wasBrief ? '\n' : '\n\n';
      if (chapter) text += `${paint('bold', `── ${chapter.id}. ${chapter.title} ──`)}\n\n`;
      text += await this.#entry(entry);
      wasBrief = isBrief && !entry.reply;
    }
    return text;
  }

  async #entry(entry: ShownEntry) {
    const { seq, ts, type, content, inherited, reconstructed, images } = entry;
    if (type === 'tool') return indented(await this.#call(entry)) + this.#answers(entry);
    if (type === 'thinking' || type === 'system') {
      const label = (entry.kind ?? type) + (reconstructed ? ' (reconstructed)' : '');
      return indented(
        dimmed(
          this.full
            ? `${label}: ${content}`
            : `${label}: ${clip(oneLine(content.slice(0, 1000)), BRIEF_LENGTH)}`,
        ),
      );
    }
    const speaker =
      type === 'user' ? this.#person(entry) : paint(['bold', 'magenta'], this.shown.session.agent);
    const time = type === 'user' && ts && new Zone().clockOf(Date.parse(ts)).slice(-5);
    const notes = [
      `#${seq}`,
      time,
      inherited && 'inherited',
      reconstructed && 'reconstructed',
      images?.length && plural(images.length, 'image'),
    ];
    const said = type === 'user' ? asTyped(content) : await prose(content);
    return `${speaker} ${paint('dim', notes.filter(Boolean).join(' · '))}\n${indented(said)}`;
  }

  #person(entry: ShownEntry) {
    return paint(['bold', 'cyan'], this.#personOf(entry) || 'user');
  }

  #answers(call: ShownEntry) {
    const lines = answersIn(call).flatMap(({ question, answer }) =>
      question ? [dimmed(asTyped(question)), asTyped(answer)] : [asTyped(answer)],
    );
    if (lines.length === 0) return '';
    const note = `#${call.seq} · ${call.declined ? 'on declining' : 'in answer'}`;
    return `\n\n${this.#person(call)} ${paint('dim', note)}\n${indented(lines.join('\n'))}`;
  }

  async #call(entry: ShownEntry) {
    const {
      tool_name,
      tool_output,
      command,
      changes = [],
      is_error,
      declined,
      reconstructed,
      is_plan,
      paths = [],
    } = entry;
    const { cwd, project_root } = this.shown.session;
    const relative = (path: string) => projectPath(path, cwd ?? undefined, project_root ?? undefined);
    const files = changes.map((change) => `${relative(change.path)} ${lineCounts(change)}`).join(', ');
    const preview =
      entry.content === tool_name || is_plan
        ? ''
        : entry.content === paths[0]
          ? relative(entry.content)
          : entry.content;
    const subject = command ? (this.full ? command : preview) : files || preview;
    const output = tool_output?.trim() ? tool_output : undefined;
    const details = [
      is_plan && (await prose(proseOf(entry))),
      ...(this.full ? changes.map(({ diff }) => diff && eachLine(diff, diffLine)) : []),
      output && (this.full ? dimmed(output) : is_error && dimmed(lastLines(output))),
    ].filter((detail) => typeof detail === 'string');
    const mark = is_error
      ? paint('red', `✗ ${tool_name}`)
      : paint('yellow', `▸ ${tool_name}${declined ? ' (declined)' : ''}`);
    const note = reconstructed ? paint('dim', ' (reconstructed)') : '';
    return [`${mark}${note} ${subject}`.trimEnd(), ...details.map((detail) => indented(detail, '    '))].join(
      '\n',
    );
  }
}

/** Without `full`, a call is one line, and thinking and subagents' work are left out. */
export async function describeConversation(shown: ShownSession, full: boolean) {
  const view = new ConversationView(shown, full);
  const parts = [await view.of(shown.entries, shown.summary.chapters)];
  for (const { id, type, description, entries } of full ? shown.subagents : []) {
    parts.push(paint('bold', `── Subagent: ${description ?? type ?? id} ──`), await view.of(entries));
  }
  const hasMore = shown.entries.some(({ type }) => type === 'tool' || type === 'thinking');
  if (hasMore && !full)
    parts.push(paint('dim', "Add --full for thinking, tools' output and subagents' work."));
  return parts.join('\n\n');
}
