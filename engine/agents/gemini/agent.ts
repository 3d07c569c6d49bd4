import { homedir } from 'node:os';
import { join } from 'node:path';
import { agentHookScript } from '../../base/hook-script.js';
import { hookSettingsPatch } from '../hook-settings.js';
import { jsonFormat } from '../mcp-formats.js';
import type { Agent } from '../types.js';
import { headless } from './headless.js';
import { geminiHome } from './home.js';
import { GEMINI_EVENTS } from './payload.js';
import { resume } from './resume.js';

export const gemini: Agent = {
  name: 'gemini',
  title: 'Gemini CLI',
  aliases: ['gemini-cli'],
  hooks: {
    patch: (top) =>
      hookSettingsPatch(join(top, '.gemini/settings.json'), GEMINI_EVENTS, agentHookScript('gemini')),
  },
  resume,
  headless,
  skills: { ofUser: () => [join(homedir(), '.gemini/skills')] },
  mcp: () => ({
    folder: geminiHome(),
    file: join(geminiHome(), 'settings.json'),
    format: jsonFormat('mcpServers'),
  }),
};
