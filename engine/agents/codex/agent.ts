import { homedir } from 'node:os';
import { join } from 'node:path';
import { tomlFormat } from '../mcp-formats.js';
import type { Agent } from '../types.js';
import { headless } from './headless.js';
import { codexHome } from './home.js';
import { hooks } from './hooks.js';
import { resume } from './resume.js';

export const codex: Agent = {
  name: 'codex',
  title: 'Codex',
  aliases: ['codex-cli'],
  sessionVariable: 'CODEX_THREAD_ID',
  hooks,
  resume,
  headless,
  skills: {
    inProject: ['.agents/skills'],
    ofUser: () => [join(homedir(), '.agents/skills'), join(homedir(), '.codex/skills')],
  },
  mcp: () => ({ folder: codexHome(), file: join(codexHome(), 'config.toml'), format: tomlFormat }),
};
