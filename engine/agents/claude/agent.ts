import { homedir } from 'node:os';
import { join } from 'node:path';
import { jsonFormat } from '../mcp-formats.js';
import type { Agent } from '../types.js';
import { headless } from './headless.js';
import { claudeHome, projectFolder } from './home.js';
import { hooks } from './hooks.js';
import { findRunning } from './running.js';

export const claude: Agent = {
  name: 'claude',
  title: 'Claude Code',
  aliases: ['claude-code'],
  sessionVariable: 'CLAUDE_CODE_SESSION_ID',
  nestingVariable: 'CLAUDECODE',
  hooks,
  resume: {
    command: (id) => `claude --resume ${id}`,
    transcriptFile: ({ id }, cwd, subagent) =>
      join(projectFolder(cwd), subagent ? `${id}/subagents/agent-${subagent}.jsonl` : `${id}.jsonl`),
    opensTurn: ({ type }) => type === 'user' || type === 'queue-operation',
  },
  headless,
  findRunning,
  statusLineSettings: () => join(claudeHome(), 'settings.json'),
  skills: { inProject: ['.claude/skills'], ofUser: () => [join(claudeHome(), 'skills')] },
  mcp: () => ({
    folder: claudeHome(),
    file: join(process.env.CLAUDE_CONFIG_DIR || homedir(), '.claude.json'),
    format: jsonFormat('mcpServers'),
    entry: (launch) => ({ type: 'stdio', ...launch }),
  }),
};
