// Where the server listens, and which names and pages may reach it.
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { codeOf, DaybookError, messageOf, usageError } from '../../../store/base/errors.js';

const DEFAULT_PORT = 9425;
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i;

export interface AddressOptions {
  port?: string | number;
  host?: string;
  /** What people type, when a proxy stands in front. */
  url?: string;
}

export type Address = ReturnType<typeof readAddress>;

export const isLoopback = (host: string) => LOOPBACK.test(host);

function readUrl(given: string) {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url;
  throw usageError(
    `"${given}" is not the address of a server.`,
    'Give --url one with no path, such as https://daybook.example.com.',
  );
}

export function readAddress({
  port = process.env.PORT || DEFAULT_PORT,
  host = '127.0.0.1',
  url,
}: AddressOptions) {
  if (!/^\d{1,5}$/.test(String(port).trim()) || Number(port) > 65_535) {
    throw usageError(
      `"${port}" is not a port.`,
      'Give --port a number from 1 to 65535, or 0 for any free one.',
    );
  }
  const publicUrl = url === undefined ? undefined : readUrl(url);
  const isShared = !isLoopback(host) || (publicUrl !== undefined && !isLoopback(publicUrl.hostname));
  return { port: Number(port), host: host.replace(/[[\]]/g, ''), url: publicUrl, isShared };
}

export const cannotListen = (cause: unknown, { port, host }: Address) =>
  new DaybookError('cannot-listen', {
    message:
      codeOf(cause) === 'EADDRINUSE'
        ? `Port ${port} is in use.`
        : `Cannot listen on ${host}, port ${port}: ${messageOf(cause)}.`,
    fix: 'Choose another with --port N, or let the system pick one with --port 0.',
    cause,
  });

/**
 * Why a request must not be answered, if so. A page elsewhere can point a name of its own at this machine,
 * but cannot make the browser lie about that name or about its own origin.
 */
export function reasonToRefuse(
  { host: listening, url }: Address,
  { host = '', origin }: IncomingHttpHeaders,
) {
  const name = /^(\[[\da-f:.]+\]|[\w.-]+)(:\d{1,5})?$/.exec(host.toLowerCase())?.[1] ?? '';
  const own = [listening, hostname(), `${hostname()}.local`].map((each) => each.toLowerCase());
  const isOwn = !isLoopback(listening) && (own.includes(name) || isIP(name.replace(/[[\]]/g, '')) > 0);
  if (!isLoopback(name) && !isOwn && name !== url?.hostname)
    return 'This server does not answer to that name. To give it one, start it with --url.';
  const allowed = [undefined, url?.origin, `http://${host.toLowerCase()}`];
  return allowed.includes(origin) ? undefined : 'A page of another site may not call this server.';
}
