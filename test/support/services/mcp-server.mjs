import fs from 'node:fs';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { z } from 'zod';

fs.writeFileSync(process.argv[2], '');
const server = new McpServer({ name: 'sums', version: '1' });
const say = (text) => ({ content: [{ type: 'text', text }] });
server.registerTool(
  'add',
  { inputSchema: { a: z.number(), b: z.string() }, annotations: { readOnlyHint: true } },
  ({ a, b }) => say(`${a + 1} ${b} ${process.env.KEY}`),
);
server.registerTool('wipe', {}, () => say('Wiped'));
await server.connect(new StdioServerTransport());
