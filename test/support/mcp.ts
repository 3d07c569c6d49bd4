import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { PROGRAM } from './scratch.js';

export const newClient = () => new Client({ name: 'test', version: '1' });

/** The SDK's client, which checks each answer against its tool's schema. `call` gives the answer, or `{ error }`. */
async function connect(transport) {
  const client = newClient();
  await client.connect(transport);
  await client.listTools();
  const sizes = [];
  const call = async (name, input = {}) => {
    const result = await client.callTool({ name, arguments: input });
    sizes.push(Buffer.byteLength(JSON.stringify(result)));
    return result.structuredContent ?? JSON.parse(result.content[0].text);
  };
  const execute = (operation, input = {}, cursor = undefined) =>
    call('daybook_execute', { operation, input, cursor });
  return Object.assign(client, { call, execute, sizes });
}

export const overStdio = (w, { cwd = w.dir, env = {} } = {}) =>
  connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [PROGRAM, 'mcp', 'serve', '--ledger', w.ledger],
      cwd,
      env: { ...w.env, ...env },
    }),
  );

export const overHttp = (url, token) =>
  connect(
    new StreamableHTTPClientTransport(new URL('/mcp', url), {
      requestInit: { headers: { authorization: `Bearer ${token}` } },
    }),
  );
