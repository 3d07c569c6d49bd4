// OAuth for MCP clients: the SDK's router, and the page on which a user consents.
import { InvalidTargetError } from '@modelcontextprotocol/sdk/server/auth/errors.js';
import type { AuthorizationParams } from '@modelcontextprotocol/sdk/server/auth/provider.js';
import {
  createOAuthMetadata,
  mcpAuthMetadataRouter,
  mcpAuthRouter,
} from '@modelcontextprotocol/sdk/server/auth/router.js';
import type { OAuthClientInformationFull as Client } from '@modelcontextprotocol/sdk/shared/auth.js';
import { Router } from 'express';
import { brief } from '../../../site/models/elements.js';
import { type Services, RequestContext } from '../http/request-context.js';
import { admit, nameEndpoint, type Route } from '../http/routes.js';
import { oauthProvider } from './oauth-provider.js';

const METADATA = ['/.well-known/oauth-protected-resource{/mcp}', '/.well-known/oauth-authorization-server'];
const ENDPOINTS = ['/authorize', '/token', '/register', '/revoke'];

async function askConsent(
  context: RequestContext,
  client: Client,
  { state, codeChallenge, redirectUri, resource }: AuthorizationParams,
) {
  if (resource && resource.origin !== new URL(context.origin).origin)
    throw new InvalidTargetError(`This server is ${context.origin}/mcp.`);
  // Consent needs a login, or whoever holds a token could use it to get further tokens.
  delete context.request.headers.authorization;
  if (!(await admit(context, 'user')) || !context.user) return;
  const name = brief(client.client_name || 'An unnamed program', 60);
  const data = { client_id: client.client_id, challenge: codeChallenge, redirect_uri: redirectUri, state };
  const request = context.services.accounts.credentials.issue('consent', {
    user: context.user.id,
    name,
    data,
  });
  const { protocol, host } = new URL(redirectUri);
  const buttons = [
    { text: 'Deny', value: 'deny' },
    { text: 'Allow', value: 'allow', primary: true },
  ];
  await context.page({
    bare: true,
    heading: {
      title: `Let ${name} read this ledger?`,
      lede: 'It will see the sessions, costs, runs and tables that you can see. It cannot change the ledger.',
    },
    blocks: [
      {
        facts: [
          { label: 'As', text: context.user.name ?? context.user.id },
          { label: 'The answer goes to', text: `${protocol}//${host}` },
        ],
      },
      {
        text: 'The program chose that name itself. Allow it only if you have just asked it to connect.',
        form: context.form({ action: '/consent', hidden: { request }, buttons }),
      },
    ],
  });
}

async function takeConsent(context: RequestContext) {
  const { credentials } = context.services.accounts;
  const asked = credentials.find(context.field('request'), 'consent');
  if (!asked || asked.user !== context.user?.id || !credentials.spend(asked))
    return context.refuse(
      400,
      'stale-consent',
      'This request is out of date.',
      'Connect again from the program.',
    );
  const { user, name, data } = asked;
  const url = new URL(data.redirect_uri ?? '');
  const isAllowed = context.field('choice') === 'allow';
  if (isAllowed) url.searchParams.set('code', credentials.issue('code', { user, name, data }));
  else url.searchParams.set('error', 'access_denied');
  if (data.state !== undefined) url.searchParams.set('state', data.state);
  // The pages' security policy lets no form lead to another site, not even by a redirect.
  context.response.set('Refresh', `0; url=${url.href}`);
  await context.pageAtOnce({
    bare: true,
    heading: { title: isAllowed ? 'Allowed' : 'Denied' },
    blocks: [{ link: { text: `Return to ${name}`, url: url.href } }],
  });
}

export const consentRoute: Route = { method: 'post', path: '/consent', needs: 'user', handle: takeConsent };

export function oauthRoutes(services: Services) {
  const provider = oauthProvider(services.accounts, (client, params, response) =>
    askConsent(new RequestContext(services, response.req, response), client, params),
  );
  const router = Router();
  for (const path of [...METADATA, ...ENDPOINTS]) {
    router.all(path, nameEndpoint(path.replace(/{.*/, '')), (request, response, next) => {
      const context = new RequestContext(services, request, response);
      const issuerUrl = new URL(context.origin);
      if (issuerUrl.protocol !== 'https:' && !['localhost', '127.0.0.1'].includes(issuerUrl.hostname))
        return context.refuse(
          404,
          'needs-https',
          'OAuth needs an https address.',
          'Start the server with --url behind a proxy, or use a personal access token.',
        );
      if (!METADATA.includes(path)) return next();
      // These name the address that the client used. Some clients leave the resource's path out.
      request.url = request.url.replace(/resource\/?$/, 'resource/mcp');
      const oauthMetadata = {
        ...createOAuthMetadata({ provider, issuerUrl }),
        token_endpoint_auth_methods_supported: ['none'],
        revocation_endpoint_auth_methods_supported: ['none'],
      };
      mcpAuthMetadataRouter({
        oauthMetadata,
        resourceServerUrl: new URL('/mcp', issuerUrl),
        resourceName: 'Daybook',
      })(request, response, next);
    });
  }
  // A whole team may share one address.
  const limited = { rateLimit: { max: 300, validate: false } };
  const endpoints = mcpAuthRouter({
    provider,
    issuerUrl: new URL('http://localhost'),
    authorizationOptions: limited,
    tokenOptions: limited,
    revocationOptions: limited,
    clientRegistrationOptions: limited,
  });
  return router.all(ENDPOINTS, endpoints);
}
