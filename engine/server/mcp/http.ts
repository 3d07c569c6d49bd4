// MCP over Streamable HTTP. It keeps no sessions, so each request is checked afresh and a restart loses nothing.
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { ErrorCode } from '@modelcontextprotocol/sdk/types.js';
import express, { type Response, Router } from 'express';
import { messageOf } from '../../../store/base/errors.js';
import { MAX_MCP_REQUEST_BYTES, MB } from '../../../store/base/limits.js';
import { type Services, RequestContext } from '../http/request-context.js';
import { nameEndpoint } from '../http/routes.js';
import { mcpServer } from './server.js';

function refuse(response: Response, status: number, code: ErrorCode, message: string) {
  response.locals.problem = message;
  response.status(status).json({ jsonrpc: '2.0', id: null, error: { code, message } });
}

const parseJson = express.json({ limit: MAX_MCP_REQUEST_BYTES, type: () => true });

export function mcpRoutes(services: Services) {
  const { ledger, accessLog, metrics, warn } = services;
  return Router().all('/mcp', nameEndpoint('/mcp'), async (request, response) => {
    const context = new RequestContext(services, request, response);
    await context.identify('pat', 'access');
    const { user, credential, address, origin } = context;
    if (!user || !credential) {
      const reason = request.headers.authorization ? 'error="invalid_token", ' : '';
      response.set(
        'WWW-Authenticate',
        `Bearer ${reason}resource_metadata="${origin}/.well-known/oauth-protected-resource/mcp"`,
      );
      return context.refuse(
        401,
        'token-required',
        'This needs a live token.',
        'Let the client log in, or make one with `daybook token create NAME`.',
      );
    }
    if (request.method !== 'POST') return void response.set('Allow', 'POST').status(405).end();

    const unread = await new Promise<{ status?: number } | undefined>((done) =>
      parseJson(request, response, done),
    );
    if (unread?.status === 413)
      return refuse(
        response,
        413,
        ErrorCode.InvalidRequest,
        `The request is larger than the limit of ${MAX_MCP_REQUEST_BYTES / MB} MB.`,
      );
    if (unread) return refuse(response, 400, ErrorCode.ParseError, 'The body is not JSON.');

    const server = mcpServer(
      { ledger, user, via: credential.name, address },
      async ({ endpoint, ...call }) => {
        metrics.record(
          `mcp ${endpoint}`,
          call.latency_ms / 1000,
          address,
          call.error && `${user.id}: ${call.outcome}. The audit trail has the call.`,
        );
        await accessLog
          .add(call)
          .catch((error) => warn(`A call is not in the audit trail: ${messageOf(error)}`));
      },
    );
    const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true });
    response.once('close', () => void server.close());
    await server.connect(transport);
    await transport.handleRequest(request, response, request.body);
  });
}
