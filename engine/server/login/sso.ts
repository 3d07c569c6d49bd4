// Single sign-on with an OpenID Connect provider.
import { hash } from 'node:crypto';
import type { ClientAuth } from 'openid-client';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { clip } from '../../../store/base/text/clip.js';
import { normalName } from '../../../store/base/text/yes-or-no.js';
import { type Sso, userName } from '../../../store/records/access/policy.js';
import { requireSecret } from '../../../store/records/secrets/read.js';
import { LIFETIMES } from '../access/credentials.js';
import { isLoopback } from '../http/address.js';
import { failure, type Services, type RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';
import { addressKey, limitTries, loginPage, nextOf, NOT_APPROVED, startSession } from './password.js';

const CALLBACK = '/auth/callback';
const GOOGLE = 'accounts.google.com';
const TIMEOUT_SECONDS = 10;

const refused = (message: string, fix: string) => new DaybookError('sso-refused', { message, fix });

/** Each login has a cookie of its own, so that two tabs can log in at once. */
const cookieFor = (state: string) => `sso-${hash('sha256', state).slice(0, 12)}` as const;

async function connect({ ledger }: Services, { issuer, client_id, secret_ref }: Sso) {
  const openid = await import('openid-client');
  const secret = secret_ref && (await requireSecret(await ledger.head(), secret_ref));
  const options = {
    timeout: TIMEOUT_SECONDS,
    execute: isLoopback(new URL(issuer).hostname) ? [openid.allowInsecureRequests] : [],
  };
  // Basic is what a provider must accept when it lists no methods.
  const authenticate: ClientAuth = (server, ...rest) => {
    const takesBasic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
    const isPlain = /^[a-z\d]+$/i.test(client_id + secret);
    const takesPost = server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
    // Providers disagree on how Basic escapes punctuation.
    const method = takesBasic && (isPlain || !takesPost) ? openid.ClientSecretBasic : openid.ClientSecretPost;
    return (secret ? method(secret) : openid.None())(server, ...rest);
  };
  return {
    openid,
    config: await openid.discovery(new URL(issuer), client_id, undefined, authenticate, options),
  };
}

async function begin(context: RequestContext, sso: Sso) {
  const { openid, config } = await connect(context.services, sso);
  const state = openid.randomState();
  const nonce = openid.randomNonce();
  const verifier = openid.randomPKCECodeVerifier();
  const data = { state, nonce, verifier, next: nextOf(context) };
  context.setCookie(
    cookieFor(state),
    context.services.accounts.credentials.issue('sso', { user: '', data }),
    LIFETIMES.sso,
  );
  const url = openid.buildAuthorizationUrl(config, {
    redirect_uri: context.origin + CALLBACK,
    scope: 'openid email profile',
    state,
    nonce,
    code_challenge: await openid.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
  });
  context.redirect(url.href);
}

/** The user that these claims name, if the settings let them in. */
export function allowedAddress(
  { issuer, allowed_domains }: Sso,
  { email, email_verified, hd }: Record<string, unknown>,
) {
  const id = userName.safeParse(email).data;
  if (!id || (email_verified !== true && email_verified !== 'true'))
    throw refused('The provider has not verified your address', 'Verify it there, then try again.');
  const domain = /^[^@]+@([^@]+)$/.exec(id)?.[1] ?? '';
  // Anybody can make a private Google account under an address at work. Only `hd` shows that the company runs it.
  const isManaged =
    new URL(issuer).hostname !== GOOGLE ||
    domain === 'gmail.com' ||
    (typeof hd === 'string' && allowed_domains.includes(normalName(hd)));
  if (allowed_domains.includes(domain) && isManaged) return id;
  throw refused(`${id} is not an account of an allowed domain`, 'Log in with your account at work.');
}

async function finish(context: RequestContext, sso: Sso) {
  const { accounts } = context.services;
  const cookie = cookieFor(context.field('state'));
  const begun = accounts.credentials.find(context.cookie(cookie), 'sso');
  context.setCookie(cookie);
  if (!begun || !accounts.credentials.spend(begun))
    throw refused('This login is out of date, or began in another browser', 'Start it again.');
  const { openid, config } = await connect(context.services, sso);
  const { state: expectedState, nonce: expectedNonce, verifier: pkceCodeVerifier, next = '/' } = begun.data;
  const url = new URL(context.origin + context.request.originalUrl);
  const tokens = await openid.authorizationCodeGrant(config, url, {
    expectedState,
    expectedNonce,
    pkceCodeVerifier,
  });
  const signed = tokens.claims();
  if (!signed) throw new Error('The provider sent no ID token.');
  const claims =
    'email_verified' in signed ? signed : await openid.fetchUserInfo(config, tokens.access_token, signed.sub);
  const id = allowedAddress(sso, claims);
  if (!(await accounts.policy()).users.has(id)) {
    const name = typeof claims.name === 'string' ? clip(claims.name, 100) : undefined;
    await accounts.add(id, { name, role: 'user', approved: sso.auto_approve });
  }
  if (!accounts.isSameIdentity(id, signed.iss, signed.sub))
    throw refused(
      `${id} belonged to another account of this provider`,
      'If it is yours now, ask an admin to reset the user.',
    );
  if (!(await accounts.admitted(id))) return loginPage(context, NOT_APPROVED, 403);
  startSession(context, id, 'sso');
  context.redirect(next);
}

const withProvider =
  (handle: (context: RequestContext, sso: Sso) => Promise<void>) => async (context: RequestContext) => {
    const { sso } = await context.services.accounts.policy();
    if (!sso)
      return context.refuse(404, 'no-sso', 'This server has no single sign-on.', 'Log in with a password.');
    await handle(context, sso).catch((error) => {
      if (error instanceof DaybookError && error.code === 'sso-refused')
        return loginPage(context, failure(error.message, error.fix), 403);
      context.services.warn(`A login through ${sso.issuer} failed: ${messageOf(error)}`);
      return loginPage(
        context,
        failure(`The login with ${sso.name} failed`, "Try again. The server's log says why."),
        502,
      );
    });
  };

export const ssoRoutes = (services: Services): Route[] => [
  {
    method: 'get',
    path: '/auth/sso',
    needs: 'nobody',
    before: [limitTries(services, 100, addressKey, true)],
    handle: withProvider(begin),
  },
  { method: 'get', path: CALLBACK, needs: 'nobody', handle: withProvider(finish) },
];
