import { codeOf, DaybookError, messageOf } from '../../../store/base/errors.js';
import { tryParseJson } from '../../../store/base/json.js';
import { clip } from '../../../store/base/text/clip.js';
import type { NodeOf } from '../../../store/records/workflows/schema/nodes.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { nodeFailure } from '../../base/failures.js';
import { exchange, type Request, webAddress } from '../../base/http-client.js';
import { canonicalName } from '../../base/http-headers.js';
import { hasRetry, type NodeContext, renderValues, type RunNode } from './node.js';

const QUOTED_LENGTH = 1000;

export const runHttp: RunNode<'http'> = async (node, context) => {
  const request = renderRequest(node, context);
  // The query and the user name stay out of messages, since they often hold credentials.
  const what = `${request.method} ${request.url.origin}${request.url.pathname}`;
  const { status, headers, bytes } = await exchange(request, context.signal).catch((cause: unknown) => {
    context.signal.throwIfAborted();
    if (cause instanceof DaybookError) throw cause;
    const reason = messageOf(cause) || codeOf(cause);
    throw nodeFailure(`${what} failed: ${reason}.`, 'Check the address, the headers and the server.', cause);
  });
  const body = decode(bytes, headers['Content-Type']);
  if (status >= 500) {
    context.log('stdout', body);
    // It is redacted before it is cut, or the cut could leave half a secret.
    const said = body.length > QUOTED_LENGTH ? clip(context.host.redactor().text(body), QUOTED_LENGTH) : body;
    const advice = [
      said !== body && "The step's log has the whole answer.",
      hasRetry(node, context) ? 'Check the server.' : 'To try again, give the node "retry".',
    ];
    throw nodeFailure(
      `${what} answered ${status}${said.trim() ? `: ${said.trim()}` : '.'}`,
      advice.filter(Boolean).join(' '),
    );
  }

  const output = { status, headers, body };
  if (node.parse_response === 'raw') return output;
  if (node.parse_response === 'bytes') return { ...output, bytes: bytes.toString('base64') };
  const json = tryParseJson(body);
  if (json !== undefined) return { ...output, json };
  if (node.parse_response !== 'json') return output;
  context.log('stdout', body);
  throw nodeFailure(
    `${what} answered ${status}, but not with JSON.`,
    `The step's log has the answer. To take any, remove "parse_response".`,
  );
};

function renderRequest(node: NodeOf<'http'>, context: NodeContext): Request {
  const isFixed = (field: string) => node.arg_modes[field] === 'fixed';
  const text = (field: 'url' | 'body') =>
    isFixed(field) ? (node[field] ?? '') : renderTemplate(node[field] ?? '', context.data);
  const map = (field: 'headers' | 'query') =>
    isFixed(field) ? node[field] : renderValues(node[field], context);

  const url = webAddress(text('url'));
  for (const [name, value] of Object.entries(map('query'))) url.searchParams.set(name, value);
  const headers = Object.entries(map('headers')).map(
    ([name, value]) => [canonicalName(name), Buffer.from(value.trim()).toString('latin1')] as const,
  );
  return {
    url,
    method: node.method.toUpperCase(),
    headers: { 'User-Agent': 'daybook', ...Object.fromEntries(headers) },
    body: text('body') || undefined,
  };
}

function decode(bytes: Buffer, contentType = '') {
  try {
    return new TextDecoder(/charset="?([\w-]+)/i.exec(contentType)?.[1]).decode(bytes);
  } catch {
    return bytes.toString(); // Nobody knows that charset.
  }
}
