import { devNull } from 'node:os';
import { isAbsolute } from 'node:path';
import type { GitConfig } from './config.js';

/** Settings that keep git from running hooks out of the work tree, which anyone who can push may fill. */
export function withoutOwnHooks(config: GitConfig): string[] {
  const folder = config.get('core.hookspath');
  return folder && !isAbsolute(folder) && !folder.startsWith('~') ? [`core.hooksPath=${devNull}`] : [];
}
