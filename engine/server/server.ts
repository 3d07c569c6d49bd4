import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express, { type RequestHandler } from 'express';
import { usageError } from '../../store/base/errors.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { ownSite } from '../../store/ledger/local-copies.js';
import { engineCannotRecord } from '../../store/records/runs/engine-report.js';
import { serverId } from '../base/private-databases.js';
import type { Engine } from '../workflows/loop/engine.js';
import { AccessLog } from './access/access-log.js';
import { Accounts } from './access/accounts.js';
import { type AddressOptions, cannotListen, reasonToRefuse, readAddress } from './http/address.js';
import { Metrics } from './http/metrics.js';
import { type Services, RequestContext } from './http/request-context.js';
import { admit, answerErrors, mountRoutes, nameEndpoint } from './http/routes.js';
import { webhookRoutes } from './http/webhooks.js';
import { consentRoute, oauthRoutes } from './login/oauth.js';
import { passwordRoutes } from './login/password.js';
import { ssoRoutes } from './login/sso.js';
import { mcpRoutes } from './mcp/http.js';
import { warningsForUnknownOperations } from './mcp/operations.js';
import { accountRoutes } from './pages/account.js';
import { monitoringRoutes } from './pages/monitoring.js';
import { userRoutes } from './pages/users.js';
import { assetFiles, siteFiles } from './site/files.js';
import { startLiveSite } from './site/rebuild.js';
import { type LoadedTool, loadTools } from './tools/load.js';
import { toolListRoute, toolRoutes } from './tools/routes.js';

export interface ServerOptions extends AddressOptions {
  /** Hears of what goes wrong while it serves. */
  warn: (message: string) => void;
  /** Takes the webhooks. */
  engine?: Engine;
  /** Whether tool modules' code runs. */
  tools?: boolean;
  trustProxy?: string;
}

const WATCH_MS = 1000;

/** Each page has its own security policy in a meta element. These rules work only as headers. */
const HEADERS = {
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export const pageRoutes = (services: Services, tools?: Map<string, LoadedTool>) => [
  ...[...passwordRoutes(services), ...ssoRoutes(services), consentRoute],
  ...[...accountRoutes, ...userRoutes, ...monitoringRoutes, toolListRoute(tools)],
];

async function buildApp(
  services: Services,
  site: RequestHandler[],
  { engine, tools, url, trustProxy }: ServerOptions,
) {
  const app = express().disable('x-powered-by').use(services.metrics.observe);
  try {
    app.set('trust proxy', trustProxy ?? (url ? 'loopback' : false));
  } catch {
    throw usageError(
      `"${trustProxy}" is not a list of addresses.`,
      'Give --trust-proxy one such as 10.0.0.0/8,loopback.',
    );
  }
  const loaded = tools ? await loadTools(services.ledger) : undefined;

  // These two come through proxies, tunnels and probes, under any host name.
  if (engine) app.use('/hooks', nameEndpoint('/hooks/'), webhookRoutes(engine, services));
  app.get('/healthz', nameEndpoint('/healthz'), async (_request, response) => {
    // A server without an engine reports on the engine that another process runs on this clone.
    const isRecording = engine
      ? !engine.isStopping && !engine.cannotRecord
      : !engineCannotRecord(services.ledger);
    const ok = isRecording && (await services.accounts.policy().then(Boolean, () => false));
    response
      .status(ok ? 200 : 503)
      .set('Cache-Control', 'no-store')
      .json({ ok });
  });
  app.use((request, response, next) => {
    const problem = reasonToRefuse(services.address, request.headers);
    response.set(HEADERS);
    if (!problem) return next();
    response.locals.problem = problem;
    response.status(403).type('text').send(`${problem}\n`);
  });
  app.use(assetFiles(), (_request, response, next) => (response.set('Cache-Control', 'no-store'), next()));
  app.use(
    mcpRoutes(services),
    oauthRoutes(services),
    mountRoutes(services, pageRoutes(services, loaded)),
    toolRoutes(services, loaded),
  );
  const usersOnly: RequestHandler = async (request, response, next) => {
    const context = new RequestContext(services, request, response);
    if (!(await admit(context, 'user'))) return;
    // Going back, a browser shows whatever it has stored without asking, even after a logout.
    if (!context.credential) response.set('Cache-Control', 'private, no-cache');
    next();
  };
  return app.use(nameEndpoint('site'), usersOnly, ...site).use(answerErrors(services));
}

/** Serves the ledger, and keeps its site up to date. Returns once pages can be read at `url`. */
export async function startServer(ledger: Ledger, options: ServerOptions) {
  const address = readAddress(options);
  const { warn } = options;
  const accounts = new Accounts(ledger);
  const policy = await accounts.policy();
  const services = {
    ledger,
    address,
    accounts,
    warn,
    id: serverId(ledger),
    accessLog: new AccessLog(ledger),
    metrics: new Metrics(),
  };
  const dir = ownSite(ledger, 'served-site');
  const app = await buildApp(
    services,
    [(_request, _response, next) => started.then(() => next(), next), siteFiles(dir)],
    options,
  );

  // The port is taken first, so that a busy one is reported before a long build rather than after it.
  const server = app.listen(address.port, address.host);
  const stopListening = () => server.close().closeAllConnections();
  const started = once(server, 'listening').then(
    async () => ({
      first_admin:
        address.isShared || policy.users.size || policy.sso ? await accounts.ensureAdmin() : undefined,
      stopBuilding: await startLiveSite(ledger, dir, warn),
    }),
    (error) => Promise.reject(cannotListen(error, address)),
  );
  const { first_admin, stopBuilding } = await started.catch((error) => {
    stopListening();
    throw error;
  });
  // A user may be removed from access.yaml and put back without a commit. Only polling the file can notice that.
  const watching = setInterval(() => void accounts.policy().catch(() => undefined), WATCH_MS);
  warningsForUnknownOperations(policy).forEach((warning) => warn(warning));
  if (address.isShared && address.url?.protocol !== 'https:')
    warn('Passwords and tokens travel unencrypted. Put an https proxy in front, and name it with --url.');

  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[address.host] ?? address.host;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    first_admin,
    async close() {
      clearInterval(watching);
      stopListening();
      await stopBuilding();
    },
  };
}
