import { homedir } from 'node:os';
import { join } from 'node:path';

const LONGEST_FOLDER = 200;

export const claudeHome = () => process.env.CLAUDE_CONFIG_DIR || join(homedir(), '.claude');

/** Where Claude Code keeps the transcripts of sessions that ran in `cwd`. */
export function projectFolder(cwd: string) {
  const name = cwd.replace(/[^A-Za-z0-9]/g, '-');
  const hash = cwd.split('').reduce((sum, unit) => (sum * 31 + unit.charCodeAt(0)) | 0, 0);
  return join(
    claudeHome(),
    'projects',
    name.length > LONGEST_FOLDER ? `${name.slice(0, LONGEST_FOLDER)}-${Math.abs(hash).toString(36)}` : name,
  );
}
