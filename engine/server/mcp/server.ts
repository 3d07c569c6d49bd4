import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import {
  CallToolRequestSchema,
  CompleteRequestSchema,
  ErrorCode,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  McpError,
  ReadResourceRequestSchema,
} from '@modelcontextprotocol/sdk/types.js';
import { AjvJsonSchemaValidator } from '@modelcontextprotocol/sdk/validation/ajv';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import type { Json } from '../../../store/base/json.js';
import { MAX_LEVELS } from '../../../store/base/limits.js';
import { isTooDeep, tooDeep, withinLevels } from '../../../store/base/nesting.js';
import { describeBuild, thisBuild } from '../../../store/base/package.js';
import { clip } from '../../../store/base/text/clip.js';
import type { AccessLog } from '../access/access-log.js';
import type { Caller } from './operations.js';
import { completeName, listResources, readResource, RESOURCE_TEMPLATES } from './resources.js';
import { TOOLS } from './tools.js';

const RESOURCE_NOT_FOUND = -32002;
const INSTRUCTIONS =
  "Daybook holds your team's earlier coding-agent sessions, their costs and commits, and the team's workflows, runs and tables. Call search_sessions before you redo work that somebody may have done.";

export type Call = Parameters<AccessLog['add']>[0] & { endpoint: string };

// Making one compiles schemas, and over HTTP each request has a server of its own.
let jsonSchemaValidator: AjvJsonSchemaValidator | undefined;

function explained(error: unknown) {
  const { code, message, fix, retryable } =
    error instanceof DaybookError
      ? error
      : new DaybookError('internal', {
          message: messageOf(error),
          fix: "Try again, or tell the server's admin.",
        });
  return { code, message: clip(message, 3000), retryable, fix: clip(fix, 1000) };
}

/** The MCP server for one caller. `record` hears of every call. */
export function mcpServer(caller: Caller, record: (call: Call) => Promise<void>) {
  const server = new Server(
    {
      name: 'daybook',
      title: 'Daybook',
      version: thisBuild().version,
      description: `Daybook ${describeBuild()}`,
    },
    {
      capabilities: { tools: {}, resources: {}, completions: {} },
      instructions: INSTRUCTIONS,
      jsonSchemaValidator: (jsonSchemaValidator ??= new AjvJsonSchemaValidator()),
    },
  );

  async function recorded<Result>(
    endpoint: string,
    operation: string,
    input: unknown,
    work: () => Promise<Result>,
  ) {
    const started = performance.now();
    const isRefused = isTooDeep(input);
    const done = await (isRefused ? Promise.reject(tooDeep('The input')) : work()).then(
      (result) => ({ result, error: undefined }),
      (error) => ({ result: undefined, error: explained(error) }),
    );
    const { user, via, address } = caller;
    await record({
      endpoint,
      user: user.id,
      via,
      address,
      operation,
      input: withinLevels(input ?? {}, MAX_LEVELS) as Json,
      outcome: done.error ? (done.error.code === 'forbidden' ? 'denied' : 'error') : 'ok',
      error: done.error?.message ?? null,
      latency_ms: performance.now() - started,
    });
    return done;
  }

  async function answer<Result>(
    { method, params }: { method: string; params?: object },
    work: () => Promise<Result>,
  ) {
    const { result, error } = await recorded(method, method, params, work);
    if (!error) return result;
    const code = error.code.startsWith('unknown-') ? RESOURCE_NOT_FOUND : ErrorCode.InvalidParams;
    throw new McpError(code, `${error.message} ${error.fix}`, error);
  }

  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: TOOLS.map(({ listing }) => listing) }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params: { name, arguments: input = {} } }) => {
    const tool = TOOLS.find(({ listing }) => listing.name === name);
    const operation =
      name === 'daybook_execute' && typeof input.operation === 'string' ? input.operation : name;
    const { result, error } = await recorded(tool ? name : 'unknown tool', operation, input, async () => {
      if (tool) return tool.call(input, caller);
      const fix = `The tools are: ${TOOLS.map(({ listing }) => listing.name).join(', ')}.`;
      throw new DaybookError('unknown-tool', { message: `There is no tool "${name}".`, fix });
    });
    const content = [{ type: 'text' as const, text: JSON.stringify(error ? { error } : result) }];
    return error ? { content, isError: true } : { content, structuredContent: { ...result } };
  });
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({
    resourceTemplates: RESOURCE_TEMPLATES,
  }));
  server.setRequestHandler(ListResourcesRequestSchema, (request) =>
    answer(request, () => listResources(caller, request.params?.cursor)),
  );
  server.setRequestHandler(ReadResourceRequestSchema, (request) =>
    answer(request, () => readResource(caller, request.params.uri)),
  );
  server.setRequestHandler(CompleteRequestSchema, (request) => {
    const { ref, argument } = request.params;
    return answer(request, () => completeName(caller, 'uri' in ref ? ref.uri : '', argument.value));
  });
  return server;
}
