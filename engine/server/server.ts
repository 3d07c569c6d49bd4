import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import express, { type RequestHandler } from 'express';
import { SiteOnRequest } from '../../site/on-request/site.js';
import { paths } from '../../site/paths.js';
import { usageError } from '../../store/base/errors.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { engineCannotRecord } from '../../store/records/runs/engine-report.js';
import { serverId } from '../base/private-databases.js';
import type { Engine } from '../workflows/loop/engine.js';
import { AccessLog } from './access/access-log.js';
import { Accounts } from './access/accounts.js';
import { type AddressOptions, cannotListen, reasonToRefuse, readAddress } from './http/address.js';
import { FormAnswers } from './http/form-answers.js';
import { Metrics } from './http/metrics.js';
import { type Services, RequestContext } from './http/request-context.js';
import { admit, answerErrors, mountRoutes, nameEndpoint, showFormAnswers } from './http/routes.js';
import { webhookRoutes } from './http/webhooks.js';
import { consentRoute, oauthRoutes } from './login/oauth.js';
import { passwordRoutes } from './login/password.js';
import { ssoRoutes } from './login/sso.js';
import { mcpRoutes } from './mcp/http.js';
import { warningsForUnknownOperations } from './mcp/operations.js';
import { accountRoutes } from './pages/account.js';
import { monitoringRoutes } from './pages/monitoring.js';
import { userRoutes } from './pages/users.js';
import { Fetcher } from './site/fetcher.js';
import { assetFiles, noteVersion, siteFiles } from './site/files.js';
import { SearchIndex } from './site/search-index.js';
import { stampRoute } from './site/stamp.js';
import { type LoadedTool, loadTools } from './tools/load.js';
import { toolListRoute, toolRoutes } from './tools/routes.js';
import { watch } from './watch.js';

export interface ServerOptions extends AddressOptions {
  /** Hears of what goes wrong while it serves. */
  warn: (message: string) => void;
  /** Takes the webhooks. */
  engine?: Engine;
  /** Whether tool modules' code runs. */
  tools?: boolean;
  /** Whether it takes in the remote's commits while no engine does. */
  fetches?: boolean;
  trustProxy?: string;
}

/** Each page has its own security policy in a meta element. These rules work only as headers. */
const HEADERS = {
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export const pageRoutes = (services: Services, tools?: Map<string, LoadedTool>) => [
  ...[...passwordRoutes(services), ...ssoRoutes(services), consentRoute],
  ...[...accountRoutes, ...userRoutes, ...monitoringRoutes, toolListRoute(tools), stampRoute],
];

async function buildApp(services: Services, { engine, tools, url, trustProxy }: ServerOptions) {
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
    showFormAnswers(services),
    noteVersion(services),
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
  return app
    .use(nameEndpoint('site'), usersOnly)
    .use(`/${paths.search}`, services.search.files())
    .use(siteFiles(services.site))
    .use(answerErrors(services));
}

/** Serves the ledger. Returns once pages can be read at `url`. */
export async function startServer(ledger: Ledger, options: ServerOptions) {
  const address = readAddress(options);
  const { warn } = options;
  const accounts = new Accounts(ledger);
  const policy = await accounts.policy();
  const site = new SiteOnRequest(ledger);
  const services = {
    ledger,
    address,
    accounts,
    warn,
    id: serverId(ledger),
    accessLog: new AccessLog(ledger),
    metrics: new Metrics(),
    formAnswers: new FormAnswers(),
    site,
    search: new SearchIndex(ledger, warn),
    fetcher: options.fetches ? new Fetcher(ledger, warn) : undefined,
  };
  let server: Server | undefined;
  const stopListening = () => server?.close().closeAllConnections();
  const listen = async () => {
    // With a broken daybook.yaml, there are no earlier settings to go on with yet.
    await site.version();
    server = (await buildApp(services, options)).listen(address.port, address.host);
    await once(server, 'listening').catch((error) => Promise.reject(cannotListen(error, address)));
    const needsAdmin = address.isShared || policy.users.size || policy.sso;
    return {
      ...(server.address() as AddressInfo),
      first_admin: needsAdmin ? await accounts.ensureAdmin() : undefined,
    };
  };
  const { port, first_admin } = await listen().catch((error) => {
    stopListening();
    site.ledger.close();
    throw error;
  });
  const stopWatching = watch(services);
  warningsForUnknownOperations(policy).forEach((warning) => warn(warning));
  if (address.isShared && address.url?.protocol !== 'https:')
    warn('Passwords and tokens travel unencrypted. Put an https proxy in front, and name it with --url.');

  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[address.host] ?? address.host;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${port}/`,
    first_admin,
    async close() {
      stopListening();
      await stopWatching();
      site.ledger.close();
    },
  };
}
