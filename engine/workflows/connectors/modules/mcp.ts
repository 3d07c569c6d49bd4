// Any MCP server's tools.
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { Tool } from '@modelcontextprotocol/sdk/types.js';
import manifest from '../../../../package.json' with { type: 'json' };
import { messageOf } from '../../../../store/base/errors.js';
import { type Json, tryParseJson } from '../../../../store/base/json.js';
import { objectOf, shownText, textOf } from '../../../../store/transcripts/values.js';
import { type Connection, type Module, type Operation, refusal } from '../module.js';

/** The caller's signal is the real limit. */
const LONGEST_MS = 86_400_000;

async function withClient<T>(
  { config: { url, command: [command = '', ...args] = [], env }, secrets, signal }: Connection<'mcp'>,
  work: (client: Client) => Promise<T>,
) {
  const client = new Client({ name: 'daybook', version: manifest.version });
  const headers: Record<string, string> = secrets.token ? { Authorization: `Bearer ${secrets.token}` } : {};
  const transport = url
    ? new StreamableHTTPClientTransport(new URL(url), { requestInit: { headers } })
    : new StdioClientTransport({
        command,
        args,
        env: { ...env, ...(secrets as typeof env) },
        stderr: 'ignore',
      });
  try {
    await client.connect(transport, { signal });
    return await work(client);
  } catch (error) {
    signal.throwIfAborted();
    throw refusal(
      'The MCP server',
      messageOf(error),
      `Check that ${url ? 'its address answers' : `"${command}" starts here`}, and the arguments.`,
    );
  } finally {
    await client.close();
  }
}

function operationOf({
  name,
  description = '',
  inputSchema: { properties = {}, required = [] },
  annotations,
}: Tool): Operation<'mcp'> {
  const schemaOf = (field: string) => objectOf(properties[field] as Json);
  const typed = ([field, text = '']: [string, string | undefined]) =>
    [field, [schemaOf(field).type].flat().includes('string') ? text : (tryParseJson(text) ?? text)] as const;
  return {
    description,
    args: Object.fromEntries(
      Object.keys(properties).map((field) => [
        required.includes(field) ? `${field}*` : field,
        shownText(schemaOf(field).description),
      ]),
    ),
    destructive: annotations?.readOnlyHint !== true,
    async run(args, connection) {
      const call = { name, arguments: Object.fromEntries(Object.entries(args).map(typed)) };
      const { content, structuredContent, isError } = await withClient(connection, (client) =>
        client.callTool(call, undefined, { signal: connection.signal, timeout: LONGEST_MS }),
      );
      const text = textOf(content as Json);
      if (isError) throw refusal(`The tool ${name}`, text, 'Check the arguments.');
      return (structuredContent as Json | undefined) ?? { text };
    },
  };
}

export const mcp: Module<'mcp'> = {
  operations: (connection) =>
    withClient(connection, async (client) => {
      const tools: Tool[] = [];
      let cursor: string | undefined;
      do {
        const page = await client.listTools({ cursor }, { signal: connection.signal });
        tools.push(...page.tools);
        cursor = page.nextCursor;
      } while (cursor);
      return Object.fromEntries(tools.map((tool) => [tool.name, operationOf(tool)]));
    }),
  check: (connection) =>
    withClient(connection, (client) =>
      Promise.resolve({ account: client.getServerVersion()?.name ?? '', locked: {} }),
    ),
};
