import type { Json, JsonObject } from '../../base/json.js';
import { clip, oneLine } from '../../base/text/clip.js';
import type { Entry, FileChange, ToolCategory } from '../types.js';
import { objectOf, objectsOf, stringOf, textOf } from '../values.js';
import { changeFromTexts, changesFromPatch, joinedChange } from './changes.js';
import { changesFromCommand } from './shell-changes.js';
import { categoryOf } from './tool-kinds.js';

const PREVIEW_LENGTH = 160;

// The agents' names for the same argument.
const PATH = [
  'file_path',
  'filePath',
  'path',
  'absolute_path',
  'notebook_path',
  'target_file',
  'dir_path',
  'targetFile',
  'relativeWorkspacePath',
];
const SUBJECT = ['pattern', 'query', 'url', 'glob_pattern', 'subject', 'description', 'task_name', 'prompt'];
const FOLDER = ['workdir', 'cwd', 'directory', 'dir_path'];
const OLD_TEXT = ['old_string', 'oldString', 'oldText', 'old_str'];
const NEW_TEXT = [
  'new_string',
  'newString',
  'newText',
  'new_str',
  'content',
  'contents',
  'file_text',
  'code_edit',
  'new_source',
];

function firstString(input: JsonObject, keys: string[]) {
  for (const key of keys) if (stringOf(input[key])) return stringOf(input[key]);
  return undefined;
}

export type EntryBase = Pick<Entry, 'id' | 'ts' | 'subagent' | 'inherited' | 'branch' | 'call'>;

/** A call that has no result yet. */
export function toolEntry(base: EntryBase, name: string, input: Json | undefined): Entry {
  const fields = objectOf(input);
  const category = categoryOf(name);
  const patched = changesFromPatch(patchOf(category, input) ?? '').map((change) => change.path);
  const path = firstString(fields, PATH);
  const command = category === 'shell' ? commandOf(fields.command ?? fields.cmd ?? input) : undefined;
  const subject = firstString(fields, SUBJECT);
  const target = category === 'search' ? (subject ?? path) : (path ?? subject);
  const shown = patched.length > 0 ? patched.join(', ') : (command ?? target ?? stringOf(input));
  const entry: Entry = {
    // In Node 20, an object that begins with a spread and then gains a key takes ten times as long to make.
    type: 'tool',
    ...base,
    content: shown ? clip(oneLine(shown.slice(0, 4 * PREVIEW_LENGTH)), PREVIEW_LENGTH) : name,
    tool_name: name,
    tool_category: category,
    tool_input: input,
  };
  if (command) entry.command = command;
  const cwd = command && firstString(fields, FOLDER);
  if (cwd) entry.cwd = cwd;
  if (path && (category === 'read' || category === 'search')) entry.paths = [path];
  if (category === 'todo') entry.todos = todosOf(fields);
  if (category === 'plan' && stringOf(fields.plan)) entry.is_plan = true;
  return entry;
}

/** A command line from a string or an argument list, without the `bash -lc` around it. */
export function commandOf(command: Json | undefined) {
  if (!Array.isArray(command)) return stringOf(command);
  const words = command.filter((word) => typeof word === 'string');
  if (words.length === 3 && /^-(l?c|Command)$/.test(words[1] ?? '')) return words[2];
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : JSON.stringify(word))).join(' ');
}

function todosOf(input: JsonObject): Entry['todos'] {
  const todos = objectsOf(input.todos ?? input.plan).map((todo) => ({
    text: firstString(todo, ['content', 'description', 'step', 'text']) ?? '',
    status: todoStatusOf(todo.status),
  }));
  return todos.length > 0 ? todos : undefined;
}

export function todoStatusOf(status: Json | undefined) {
  if (status === 'completed' || status === 'done') return 'completed' as const;
  return status === 'in_progress' || status === 'in-progress'
    ? ('in_progress' as const)
    : ('pending' as const);
}

/** The `apply_patch` envelope of an editing call, or of a shell command that only passes one on. */
function patchOf(category: ToolCategory | undefined, input: Json | undefined) {
  const { patchText, patch, input: text, command, cmd } = objectOf(input);
  const line = category === 'shell' ? textOf([command ?? cmd ?? ''].flat()) : '';
  if (/\bapply_?patch\b.*\s+\*\*\* Begin Patch/.test(line)) return line;
  const envelope = category === 'edit' ? stringOf(patchText ?? patch ?? text ?? input) : undefined;
  return envelope?.includes('*** Begin Patch') ? envelope : undefined;
}

/** What an edit or a command changed, as far as its arguments tell. */
export function changesFromInput({
  tool_category,
  tool_input,
  command,
  cwd,
}: Entry): FileChange[] | undefined {
  const patch = patchOf(tool_category, tool_input);
  if (patch) return changesFromPatch(patch);
  if (command) return changesFromCommand(command, cwd);
  const input = objectOf(tool_input);
  const path = tool_category === 'edit' && input.command !== 'view' ? firstString(input, PATH) : undefined;
  if (!path) return undefined;
  const edits = (Array.isArray(input.edits) ? objectsOf(input.edits) : [input]).map((edit) =>
    changeFromTexts(path, firstString(edit, OLD_TEXT) ?? '', firstString(edit, NEW_TEXT) ?? ''),
  );
  return edits.length === 1 ? edits : [joinedChange(path, edits)];
}
