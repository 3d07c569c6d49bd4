import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { createGunzip } from 'node:zlib';
import { codeOf, DaybookError, messageOf } from '../../store/errors.js';
import { tryParseJson } from '../../store/json.js';
import type { NodeOf } from '../../store/workflows/schema/nodes.js';
import { renderTemplate } from '../../store/workflows/template/render.js';
import { canonicalName, headersOf } from '../http-headers.js';
import { checkOutputSize, type NodeContext, nodeFailure, renderValues, type RunNode } from './node.js';

// fetch would not do: it joins repeated headers, adds its own, and refuses a GET's body and some ports.

const MOST_REDIRECTS = 10;
const QUOTED_BYTES = 1000;

interface Request {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body: string | undefined;
}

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
    const said = bytes.length <= QUOTED_BYTES && body.trim();
    throw nodeFailure(
      `${what} answered ${status}${said ? `: ${said}` : '.'}`,
      'To try again, give the node "retry".',
    );
  }

  const output = { status, headers, body };
  if (node.parse_response === 'raw') return output;
  if (node.parse_response === 'bytes') return { ...output, bytes: bytes.toString('base64') };
  const json = tryParseJson(body);
  if (json !== undefined) return { ...output, json };
  if (node.parse_response !== 'json') return output;
  throw nodeFailure(
    `${what} answered ${status}, but not with JSON.`,
    'Remove "parse_response" to see the body.',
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

function webAddress(text: string, base?: URL) {
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw nodeFailure(
    `"${text.replace(/\?[^]*/, '')}" is not a web address.`,
    'It must start with http:// or https://.',
  );
}

async function exchange(first: Request, signal: AbortSignal) {
  for (let [request, redirects] = [first, 0]; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await send(request, signal);
    const [status, location] = [response.statusCode ?? 0, response.headers.location];
    if (!location || ![301, 302, 303, 307, 308].includes(status)) {
      return { status, headers: headersOf(response), bytes: await readBody(response) };
    }
    response.destroy();
    request = redirected(request, status, webAddress(location, request.url));
  }
  throw new Error(`it was redirected more than ${MOST_REDIRECTS} times`);
}

async function send({ url, method, headers, body }: Request, signal: AbortSignal) {
  const bytes = body === undefined ? undefined : Buffer.from(body);
  const options = {
    method,
    signal,
    headers: { ...headers, ...(bytes && { 'Content-Length': bytes.length }) },
  };
  const request = (url.protocol === 'https:' ? https : http).request(url, options);
  // Once there is a response, errors reach whoever reads it.
  request.on('error', () => undefined).end(bytes);
  return (await once(request, 'response'))[0] as IncomingMessage;
}

/** Any header may hold a credential, so another origin gets only those that describe the content. */
function redirected({ url: from, method, headers, body }: Request, status: number, url: URL): Request {
  const isSameOrigin = url.origin === from.origin;
  const kept = Object.entries(headers).filter(
    ([name]) => isSameOrigin || /^(Accept|Content-Type|User-Agent)/.test(name),
  );
  const repeats = status >= 307 || method === 'HEAD';
  return {
    url,
    method: repeats ? method : 'GET',
    headers: Object.fromEntries(kept.filter(([name]) => repeats || !name.startsWith('Content-'))),
    body: repeats ? body : undefined,
  };
}

async function readBody(response: IncomingMessage) {
  const isPacked = response.headers['content-encoding'] === 'gzip';
  const source = (isPacked ? response.compose(createGunzip()) : response) as AsyncIterable<Buffer>;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source) {
    checkOutputSize((size += chunk.length), 'The response');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function decode(bytes: Buffer, contentType = '') {
  try {
    return new TextDecoder(/charset="?([\w-]+)/i.exec(contentType)?.[1]).decode(bytes);
  } catch {
    return bytes.toString(); // Nobody knows that charset.
  }
}
