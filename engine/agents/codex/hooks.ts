import fs from 'node:fs';
import { join } from 'node:path';
import { agentHookScript } from '../../base/hook-script.js';
import { COMMON_EVENTS } from '../hook-payload.js';
import { hookSettingsPatch } from '../hook-settings.js';
import type { Hooks } from '../types.js';
import { codexHome } from './home.js';
import { howToTrust } from './trust.js';

const HOOKS_FILE = '.codex/hooks.json';

export const hooks: Hooks = {
  patch: (top) => hookSettingsPatch(join(top, HOOKS_FILE), COMMON_EVENTS, agentHookScript('codex')),
  async obstacle(checkout) {
    // A file of hooks that cannot be read is reported elsewhere, as missing.
    const fix = await howToTrust(checkout, HOOKS_FILE).catch(() => undefined);
    return fix
      ? { message: `Codex skips the hooks in ${checkout.top} until you trust them.`, fix }
      : undefined;
  },
  presence() {
    if (fs.existsSync(join(codexHome(), 'sessions'))) return 'used';
    return fs.existsSync(codexHome()) ? 'installed' : 'absent';
  },
};
