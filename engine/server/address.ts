// Nobody has to log in, so only this machine may reach the server.
import type { RequestHandler } from 'express';
import { codeOf, DaybookError, messageOf, usageError } from '../../store/errors.js';

const DEFAULT_PORT = 9425;
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i;

export interface Address {
  port?: string | number;
  host?: string;
}

export function readAddress({ port = process.env.PORT || DEFAULT_PORT, host = '127.0.0.1' }: Address) {
  if (!/^\d{1,5}$/.test(String(port).trim()) || Number(port) > 65_535) {
    throw usageError(
      `"${port}" is not a port.`,
      'Give --port a number from 1 to 65535, or 0 for any free one.',
    );
  }
  if (!LOOPBACK.test(host)) {
    throw usageError(
      `Listening on ${host} would show the ledger to other machines, and the server has no logins.`,
      'Leave out --host. To share the site, put what `daybook build` writes behind a server that asks for a login.',
    );
  }
  return { port: Number(port), host: host.replace(/[[\]]/g, '') };
}

export const cannotListen = (cause: unknown, { port, host }: Required<Address>) =>
  new DaybookError('cannot-listen', {
    message:
      codeOf(cause) === 'EADDRINUSE'
        ? `Port ${port} is in use.`
        : `Cannot listen on ${host}, port ${port}: ${messageOf(cause)}.`,
    fix: 'Choose another with --port N, or let the system pick one with --port 0.',
    cause,
  });

/** A page elsewhere can point a name of its own at this machine, but cannot make the browser lie about that name. */
export const refuseOtherHosts: RequestHandler = (request, response, next) => {
  if (LOOPBACK.test(request.headers.host?.replace(/:\d+$/, '') ?? '')) return next();
  response.status(403).type('text').send('This server answers only to localhost, 127.0.0.1 and [::1].\n');
};
