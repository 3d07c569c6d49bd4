// A request to a hosted service, which waits out short rate limits.
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, DaybookError, messageOf } from '../../store/base/errors.js';
import { type Json, tryParseJson } from '../../store/base/json.js';
import { exchange } from './http-client.js';

const TRIES = 3;
const LONGEST_WAIT_SECONDS = 60;

export interface ServiceRequest {
  url: string | URL;
  method?: string;
  headers?: Record<string, string>;
  json?: Json;
  body?: string;
}

export interface Answer {
  status: number;
  headers: Record<string, string>;
  text: string;
  json: Json | undefined;
}

export function retryAfterOf({ headers: { 'Retry-After': given } }: Answer) {
  const seconds = /^\d+$/.test(given ?? '') ? Number(given) : (Date.parse(given ?? '') - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : seconds;
}

/** Throws instead when the wait is long, or this was the last try. */
export async function waitOutLimit(service: string, seconds: number, tries: number, signal: AbortSignal) {
  if (seconds <= LONGEST_WAIT_SECONDS && tries < TRIES)
    return sleep(Math.max(0, seconds * 1000), undefined, { signal });
  throw new DaybookError('rate-limited', {
    message: `${service} takes no more requests for now.`,
    fix: `Try again in ${Math.max(1, Math.ceil(seconds))} s.`,
    retryable: true,
  });
}

/**
 * A request is sent again only if `secondsToWait` recognises the answer as a rate limit, which means that it had no
 * effect.
 */
export async function callService(
  { method = 'GET', json, body, ...request }: ServiceRequest,
  { signal, secondsToWait }: { signal: AbortSignal; secondsToWait: (answer: Answer) => number | undefined },
) {
  const url = new URL(request.url);
  const headers = {
    'User-Agent': 'daybook',
    ...(json !== undefined && { 'Content-Type': 'application/json' }),
    ...request.headers,
  };
  for (let tries = 1; ; tries++) {
    const { bytes, ...head } = await exchange(
      { url, method, headers, body: json === undefined ? body : JSON.stringify(json) },
      signal,
    ).catch((cause: unknown) => {
      signal.throwIfAborted();
      if (cause instanceof DaybookError) throw cause;
      // The message names only the origin, because the path may hold a token.
      const message = `Cannot reach ${url.origin}: ${messageOf(cause) || codeOf(cause)}.`;
      throw new DaybookError('unreachable', {
        message,
        fix: 'Check the address and the network.',
        retryable: true,
      });
    });
    const answer: Answer = { ...head, text: bytes.toString(), json: tryParseJson(bytes.toString()) };
    const seconds = secondsToWait(answer);
    if (seconds === undefined) return answer;
    await waitOutLimit(url.host, seconds, tries, signal);
  }
}
