// A tool call, shown by what it means: an edit as a diff, a command with its output, a todo list as a checklist.
import { isObject, type Json } from '../../../store/base/json.js';
import { KB } from '../../../store/base/limits.js';
import type { ShownEntry } from '../../../store/queries/session.js';
import { questionsIn } from '../../../store/queries/what-was-said.js';
import { plain } from '../../../store/records/sessions/summaries/markdown.js';
import type { FileChange } from '../../../store/transcripts/types.js';
import { languageOfFile } from '../../text/languages.js';
import type { Attachments } from '../attachments.js';
import { brief } from '../elements.js';
import type { Activity } from './items.js';

const MOST_DIFFS = 8;
const DIFF_BYTES = 24 * KB;
const BOXES = { pending: ' ', in_progress: '~', completed: 'x' };

/** `shorten` makes the paths in a text relative to the project. */
export function describeCall(
  call: ShownEntry,
  attachments: Attachments,
  shorten: (text: string) => string,
): Pick<Activity, 'panels' | 'body' | 'note' | 'added' | 'removed'> {
  const { command, changes = [], todos, tool_output, exit_code, is_error } = call;
  const output = tool_output ? [attachments.panel(tool_output, is_error ? { role: 'error' } : {})] : [];
  const lines = changes.length ? { added: total(changes, 'added'), removed: total(changes, 'removed') } : {};
  const note = exit_code && !call.declined ? `exit ${exit_code}` : undefined;
  const diffs = diffPanels(changes, attachments, shorten);

  if (command !== undefined) {
    const typed = attachments.panel(command, { role: 'command', language: 'shellscript' });
    return { panels: [typed, ...output, ...diffs], note, ...lines };
  }
  if (diffs.length && !is_error) return { panels: diffs, ...lines };
  if (todos?.length && !is_error) {
    const list = todos.map(({ text, status }) => `- [${BOXES[status]}] ${plain(text)}`).join('\n');
    const done = todos.filter(({ status }) => status === 'completed').length;
    return { panels: [], body: attachments.prose(list, DIFF_BYTES), note: `${done} of ${todos.length} done` };
  }
  const input = describeInput(call.tool_input);
  return { panels: [...(input ? [attachments.panel(input)] : []), ...output], note, ...lines };
}

/** What a call is about. One without a command or a file has only its tool's name for content. */
export function subjectOf(call: ShownEntry) {
  if (call.content !== call.tool_name) return call.content;
  if (call.todos) return call.todos.find(({ status }) => status !== 'completed')?.text ?? '';
  return questionsIn(call).join(' ') || describeInput(call.tool_input);
}

/** The text of a plan that a call put forward. */
export const planOf = ({ tool_category, tool_input, is_error }: ShownEntry) =>
  tool_category === 'plan' && !is_error && isObject(tool_input) && typeof tool_input.plan === 'string'
    ? tool_input.plan
    : undefined;

const total = (changes: FileChange[], of: 'added' | 'removed') =>
  changes.reduce((sum, change) => sum + change[of], 0);

function diffPanels(changes: FileChange[], attachments: Attachments, shorten: (text: string) => string) {
  const diffs = changes.flatMap(({ path, diff }) => (diff ? [{ path: shorten(path), diff }] : []));
  const rest = diffs.splice(MOST_DIFFS);
  if (rest.length) {
    diffs.push({ path: 'Other files', diff: rest.map(({ path, diff }) => `@@ ${path}\n${diff}`).join('\n') });
  }
  return diffs.map(({ path, diff }) =>
    attachments.panel(diff, {
      format: 'diff',
      label: brief(path, 160),
      language: languageOfFile(path),
      budget: DIFF_BYTES / diffs.length,
    }),
  );
}

/** A line for each argument, with its text as it was written rather than as JSON would escape it. */
function describeInput(input: Json | undefined): string {
  const show = (value: Json | undefined) =>
    typeof value === 'string' ? value : JSON.stringify(value, null, 2);
  if (input === undefined || input === null) return '';
  if (!isObject(input)) return show(input);
  return Object.entries(input)
    .map(([name, value]) => `${name}: ${show(value)}`)
    .join('\n');
}
