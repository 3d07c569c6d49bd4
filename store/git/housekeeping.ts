import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import type { Repository } from './repository.js';
import { gitEnvironment, NO_HOOKS } from './run.js';

// Git's own thresholds: about 6,700 loose objects, sampled from one of 256 folders, or 50 packs.
const MOST_FILES = { '17': 27, pack: 100 };

/** Starts `git gc --auto` in the background when it is due. Plumbing never does so by itself. */
export function tidyWhenDue({ root, gitDir }: Repository) {
  const due = Object.entries(MOST_FILES).some(([name, most]) => {
    const folder = join(gitDir, 'objects', name);
    return fs.existsSync(folder) && fs.readdirSync(folder).length > most;
  });
  if (!due) return;
  const options = { cwd: root, env: gitEnvironment(), detached: true, windowsHide: true };
  spawn('git', ['--git-dir', gitDir, ...NO_HOOKS, 'gc', '--auto', '--quiet'], { ...options, stdio: 'ignore' })
    .on('error', () => undefined)
    .unref();
}
