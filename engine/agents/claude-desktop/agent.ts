import { homedir } from 'node:os';
import { join } from 'node:path';
import { configHome } from '../files.js';
import { jsonFormat } from '../mcp-formats.js';
import type { Agent } from '../types.js';

function applicationData() {
  if (process.platform === 'darwin') return join(homedir(), 'Library/Application Support');
  return (process.platform === 'win32' && process.env.APPDATA) || configHome();
}

export const claudeDesktop: Agent = {
  name: 'claude-desktop',
  title: 'Claude Desktop',
  mcp() {
    const folder = join(applicationData(), 'Claude');
    return { folder, file: join(folder, 'claude_desktop_config.json'), format: jsonFormat('mcpServers') };
  },
};
