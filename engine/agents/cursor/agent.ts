import { homedir } from 'node:os';
import { join } from 'node:path';
import { jsonFormat } from '../mcp-formats.js';
import type { Agent } from '../types.js';

export const cursor: Agent = {
  name: 'cursor',
  title: 'Cursor',
  mcp() {
    const folder = join(homedir(), '.cursor');
    return { folder, file: join(folder, 'mcp.json'), format: jsonFormat('mcpServers') };
  },
};
