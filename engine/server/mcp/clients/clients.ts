// Where each client keeps its user's MCP servers.
import fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { JsonObject } from '../../../../store/base/json.js';
import { codexHome } from '../../../agents/codex/home.js';
import { claudeHome } from '../../../sessions/resume/agents.js';
import { type Format, jsonFormat, tomlFormat } from './formats.js';

export type Launch = { command: string; args: string[]; env?: Record<string, string> };

export interface Client {
  name: string;
  title: string;
  /** Exists once the client has been used. */
  folder: string;
  file: string;
  format: Format;
  entry(launch: Launch): JsonObject;
}

export function allClients(): Client[] {
  const { env, platform } = process;
  const config = env.XDG_CONFIG_HOME || join(homedir(), '.config');
  const applications =
    platform === 'darwin'
      ? join(homedir(), 'Library/Application Support')
      : (platform === 'win32' && env.APPDATA) || config;
  const usual = (name: string, title: string, folder: string, file: string): Client => ({
    name,
    title,
    folder,
    file: join(folder, file),
    format: jsonFormat('mcpServers'),
    entry: (launch) => launch,
  });
  const openCode = join(config, 'opencode');
  return [
    {
      ...usual('claude', 'Claude Code', claudeHome(), ''),
      file: join(env.CLAUDE_CONFIG_DIR || homedir(), '.claude.json'),
      entry: (launch) => ({ type: 'stdio', ...launch }),
    },
    usual('claude-desktop', 'Claude Desktop', join(applications, 'Claude'), 'claude_desktop_config.json'),
    usual('cursor', 'Cursor', join(homedir(), '.cursor'), 'mcp.json'),
    { ...usual('codex', 'Codex', codexHome(), 'config.toml'), format: tomlFormat },
    usual('gemini', 'Gemini CLI', join(env.GEMINI_CLI_HOME || homedir(), '.gemini'), 'settings.json'),
    {
      ...usual(
        'opencode',
        'OpenCode',
        openCode,
        fs.existsSync(join(openCode, 'opencode.jsonc')) ? 'opencode.jsonc' : 'opencode.json',
      ),
      format: jsonFormat('mcp'),
      entry: ({ command, args, env }) => ({
        type: 'local',
        command: [command, ...args],
        ...(env && { environment: env }),
      }),
    },
  ];
}
