import fs from 'node:fs';
import { join } from 'node:path';
import { agentHookScript } from '../../base/hook-script.js';
import { configHome } from '../files.js';
import { jsonFormat } from '../mcp-formats.js';
import type { Agent } from '../types.js';
import { headless } from './headless.js';
import { openCodePlugin } from './plugin.js';
import { importIntoOpenCode } from './resume.js';

export const opencode: Agent = {
  name: 'opencode',
  title: 'OpenCode',
  hooks: {
    patch: (top) => ({
      path: join(top, '.opencode/plugins/daybook.js'),
      apply: () => Buffer.from(openCodePlugin(agentHookScript('opencode'))),
      revert: () => undefined,
    }),
  },
  resume: { command: (id) => `opencode --session ${id}`, importRecords: importIntoOpenCode },
  headless,
  mcp() {
    const folder = join(configHome(), 'opencode');
    const withComments = join(folder, 'opencode.jsonc');
    return {
      folder,
      file: fs.existsSync(withComments) ? withComments : join(folder, 'opencode.json'),
      format: jsonFormat('mcp'),
      entry: ({ command, args, env }) => ({
        type: 'local',
        command: [command, ...args],
        ...(env && { environment: env }),
      }),
    };
  },
};
