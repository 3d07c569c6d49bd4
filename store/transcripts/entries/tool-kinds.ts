import type { ToolCategory } from '../types.js';

export const TOOL_CATEGORIES = [
  'read',
  'search',
  'web',
  'edit',
  'shell',
  'todo',
  'plan',
  'subagent',
  'other',
] as const satisfies ToolCategory[];

// Every agent's names, in lower case without separators.
const NAMES: Record<Exclude<ToolCategory, 'other'>, string> = {
  read: 'read readfile readmanyfiles view viewimage notebookread',
  search: `glob grep ls list listdir listdirectory listfiles rg find finder search grepsearch filesearch
    searchfilecontent codebasesearch semanticsearch globfilesearch codesearch grepfiles`,
  web: 'webfetch websearch googlewebsearch fetch readwebpage fetchurl fetchwebpage',
  edit: `edit multiedit write notebookedit writefile replace applypatch patch editfile createfile create
    strreplace searchreplace strreplaceeditor delete deletefile replacestringinfile
    multireplacestringinfile inserteditintofile`,
  shell: `bash shell powershell execcommand shellcommand localshell runshellcommand runterminalcmd
    runterminalcommand writestdin runinterminal execute`,
  todo: 'todowrite todoread writetodos updateplan updatetodo taskcreate taskupdate tasklist taskget managetodolist',
  plan: 'exitplanmode enterplanmode createplan planexit',
  subagent: 'task agent spawnagent invokeagent delegatetoagent oracle subagent runsubagent',
};

const CATEGORIES = new Map(
  Object.entries(NAMES).flatMap(([category, names]) =>
    names.split(/\s+/).map((name) => [name, category as ToolCategory]),
  ),
);

export const categoryOf = (toolName: string): ToolCategory =>
  CATEGORIES.get(toolName.toLowerCase().replace(/[_-]/g, '')) ?? 'other';
