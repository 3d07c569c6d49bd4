import fs from 'node:fs';
import { basename, join } from 'node:path';
import { readIfThere } from '../../../store/base/files.js';
import { namesIn } from '../../../store/base/state-files.js';
import { fileEnding, timeForFileName } from '../files.js';
import type { Resume } from '../types.js';
import { geminiHome } from './home.js';

/** Gemini CLI recognises a project's folder by the `.project_root` file in it. This makes both if they are missing. */
function chatsFolder(cwd: string) {
  const root = join(geminiHome(), 'tmp');
  const rootFileOf = (name: string) => join(root, name, '.project_root');
  const known = namesIn(root).find((name) => readIfThere(rootFileOf(name))?.toString().trim() === cwd);
  const slug =
    basename(cwd)
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '-')
      .replace(/^-|-$/g, '') || 'project';
  let name = known ?? slug;
  for (let count = 1; !known && fs.existsSync(rootFileOf(name)); count++) name = `${slug}-${count}`;
  fs.mkdirSync(join(root, name, 'chats'), { recursive: true });
  fs.writeFileSync(rootFileOf(name), cwd);
  return join(root, name, 'chats');
}

export const resume: Resume = {
  command: (id) => `gemini --resume ${id}`,
  transcriptFile(session, cwd, subagent) {
    if (subagent) return join(chatsFolder(cwd), session.id, `${subagent}.jsonl`);
    const newStart = `session-${timeForFileName(session).slice(0, 16)}`;
    return fileEnding(chatsFolder(cwd), `-${session.id.slice(0, 8)}.jsonl`, newStart);
  },
  opensTurn: ({ type }) => type === 'user',
};
