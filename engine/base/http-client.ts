// fetch would not do: it joins repeated headers, adds its own, and refuses a GET's body and some ports.
import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { createGunzip } from 'node:zlib';
import { checkOutputSize, nodeFailure } from './failures.js';
import { headersOf } from './http-headers.js';

const MOST_REDIRECTS = 10;

export interface Request {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body: string | undefined;
}

export function webAddress(text: string, base?: URL) {
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw nodeFailure(
    `"${text.replace(/\?[^]*/, '')}" is not a web address.`,
    'It must start with http:// or https://.',
  );
}

export async function exchange(first: Request, signal: AbortSignal) {
  for (let request = first, redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await send(request, signal);
    const status = response.statusCode ?? 0;
    const location = response.headers.location;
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
