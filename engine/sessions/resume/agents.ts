// Where each agent looks for a session, and how it is told to continue one.
import fs from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { readIfThere } from '../../../store/base/files.js';
import { namesIn } from '../../../store/base/state-files.js';
import type { Identity } from '../../../store/records/sessions/identity.js';
import type { SessionMeta } from '../../../store/records/sessions/meta.js';
import { codexHome } from '../../agents/codex/home.js';

const RESUME: Record<string, string> = {
  claude: 'claude --resume',
  codex: 'codex resume',
  gemini: 'gemini --resume',
  opencode: 'opencode --session',
};
const LONGEST_FOLDER = 200;

/** The id goes into a path and a command, and it comes from a ledger that others write to. */
export const isResumable = ({ agent, id }: Identity) => Object.hasOwn(RESUME, agent) && /^\w[\w-]*$/.test(id);

export const resumeCommand = ({ agent, id }: Identity) => `${RESUME[agent]} ${id}`;

export const claudeHome = () => process.env.CLAUDE_CONFIG_DIR || join(homedir(), '.claude');

export function claudeFolder(cwd: string) {
  const name = cwd.replace(/[^A-Za-z0-9]/g, '-');
  const hash = cwd.split('').reduce((sum, unit) => (sum * 31 + unit.charCodeAt(0)) | 0, 0);
  return join(
    claudeHome(),
    'projects',
    name.length > LONGEST_FOLDER ? `${name.slice(0, LONGEST_FOLDER)}-${Math.abs(hash).toString(36)}` : name,
  );
}

/** Gemini knows a project's folder by the mark in it. */
function geminiFolder(cwd: string) {
  const root = join(process.env.GEMINI_CLI_HOME || homedir(), '.gemini', 'tmp');
  const markOf = (name: string) => join(root, name, '.project_root');
  const known = namesIn(root).find((name) => readIfThere(markOf(name))?.toString().trim() === cwd);
  const slug =
    basename(cwd)
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '-')
      .replace(/^-|-$/g, '') || 'project';
  let name = known ?? slug;
  for (let count = 1; !known && fs.existsSync(markOf(name)); count++) name = `${slug}-${count}`;
  fs.mkdirSync(join(root, name, 'chats'), { recursive: true });
  fs.writeFileSync(markOf(name), cwd);
  return join(root, name, 'chats');
}

/** The agent's names for its files hold a time that the ledger does not keep, so one that is there already is found by its end. */
function fileEnding(folder: string, ending: string, otherwise: string) {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  return join(folder, names.find((name) => name.endsWith(ending)) ?? otherwise + ending);
}

/** The file for a session's own transcript or a subagent's, when it is continued in `cwd`. */
export function transcriptFile({ agent, id, started_at }: SessionMeta, cwd: string, subagent?: string) {
  const time = started_at.slice(0, 19).replaceAll(':', '-');
  if (agent === 'claude')
    return join(claudeFolder(cwd), subagent ? `${id}/subagents/agent-${subagent}.jsonl` : `${id}.jsonl`);
  if (agent === 'codex')
    return fileEnding(
      join(codexHome(), 'sessions'),
      `-${subagent ?? id}.jsonl`,
      join(...time.slice(0, 10).split('-'), `rollout-${time}`),
    );
  return subagent
    ? join(geminiFolder(cwd), id, `${subagent}.jsonl`)
    : fileEnding(geminiFolder(cwd), `-${id.slice(0, 8)}.jsonl`, `session-${time.slice(0, 16)}`);
}
