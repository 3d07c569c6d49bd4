import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express from 'express';
import type { Ledger } from '../../store/ledger/ledger.js';
import type { Engine } from '../loop/engine.js';
import { type Address, cannotListen, readAddress, refuseOtherHosts } from './address.js';
import { hooks } from './hooks.js';
import { startLiveSite } from './live-site.js';
import { siteFiles } from './site-files.js';

export interface ServerOptions extends Address {
  /** Hears of what goes wrong while it serves. */
  warn: (message: string) => void;
  /** Takes the webhooks. */
  engine?: Engine;
}

/** Serves the ledger's site and keeps it up to date. Returns once pages can be read at `url`. */
export async function startServer(ledger: Ledger, { warn, engine, ...given }: ServerOptions) {
  const address = readAddress(given);
  const dir = ledger.localPath('served-site');
  const app = express().disable('x-powered-by');
  // Webhooks come through proxies and tunnels, under any host name.
  if (engine) app.use('/hooks', hooks(engine, warn));
  app.use(refuseOtherHosts);

  // The port is taken first, so that a busy one is reported before a long build rather than after it.
  const server = app.listen(address.port, address.host);
  await once(server, 'listening').catch((error) => Promise.reject(cannotListen(error, address)));
  const stopListening = () => server.close().closeAllConnections();
  const site = startLiveSite(ledger, dir, warn);
  app.use((_request, _response, next) => site.then(() => next(), next), siteFiles(dir));
  const stopBuilding = await site.catch((error) => {
    stopListening();
    throw error;
  });

  const host = address.host.includes(':') ? `[${address.host}]` : address.host;
  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}/`,
    async close() {
      stopListening();
      await stopBuilding();
    },
  };
}
