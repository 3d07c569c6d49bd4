import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { readIfThere } from '../../../store/base/files.js';
import type { Json } from '../../../store/base/json.js';
import { objectOf } from '../../../store/transcripts/values.js';
import { agentHookScript, FIND_SHIM } from '../../base/hook-script.js';
import { COMMON_EVENTS } from '../hook-payload.js';
import { hookSettingsPatch } from '../hook-settings.js';
import type { Hooks } from '../types.js';
import { claudeHome } from './home.js';

const SETTINGS = '.claude/settings.json';

// Claude Code runs hooks wherever its shell has gone, which may be a nested repository.
const BACK_TO_PROJECT = `[ -x "$daybook_hook" ] || { cd "\${CLAUDE_PROJECT_DIR:-.}" && ${FIND_SHIM}; }`;

const disableAllHooksIn = (file: string) =>
  objectOf(parse(readIfThere(file)?.toString() ?? '') as Json).disableAllHooks;

export const hooks: Hooks = {
  patch: (top) =>
    hookSettingsPatch(join(top, SETTINGS), COMMON_EVENTS, agentHookScript('claude', BACK_TO_PROJECT)),
  obstacle({ top }) {
    const files = [
      join(top, '.claude/settings.local.json'),
      join(top, SETTINGS),
      join(claudeHome(), 'settings.json'),
    ];
    const decisive = files.find((file) => disableAllHooksIn(file) !== undefined);
    if (!decisive || disableAllHooksIn(decisive) !== true) return undefined;
    return {
      message: `Claude Code runs no hooks in ${top}.`,
      fix: `Remove "disableAllHooks" from ${decisive}.`,
    };
  },
};
