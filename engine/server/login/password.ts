import type { Request } from 'express';
import { ipKeyGenerator, rateLimit } from 'express-rate-limit';
import type { Advice } from '../../../site/models/elements.js';
import { codeOf, messageOf } from '../../../store/base/errors.js';
import type { Json } from '../../../store/base/json.js';
import { normalName } from '../../../store/base/text/yes-or-no.js';
import { objectOf, stringOf } from '../../../store/transcripts/values.js';
import { LIFETIMES } from '../access/credentials.js';
import { SHORTEST_PASSWORD } from '../access/passwords.js';
import { failure, type Services, RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';

const WINDOW_MINUTES = 15;

/** Where to go after logging in. It is always on this server. */
export function nextOf(context: RequestContext) {
  const given = context.field('next');
  return (given.startsWith('/') && context.ownAddress(given)) || '/';
}

export function startSession(context: RequestContext, user: string, method: 'password' | 'sso') {
  const secret = context.services.accounts.credentials.issue('session', { user, data: { method } });
  context.setCookie('session', secret, LIFETIMES.session);
}

export const NOT_APPROVED: Advice = {
  title: 'Your account is waiting for approval',
  text: 'Ask an admin to approve it, then log in again.',
  tone: 'waiting',
};

const UNSENT: Advice = {
  title: 'Your login had ended, so nothing was done',
  text: 'Log in, and send the form again.',
  tone: 'waiting',
};

export async function loginPage(context: RequestContext, advice?: Advice, status?: number) {
  const { sso } = await context.services.accounts.policy();
  const next = nextOf(context);
  const form = context.form({
    action: '/login',
    hidden: { next },
    fields: [
      { name: 'user', label: 'User', value: context.field('user'), required: true, autocomplete: 'username' },
      {
        name: 'password',
        label: 'Password',
        type: 'password',
        required: true,
        autocomplete: 'current-password',
      },
    ],
    buttons: [{ text: 'Log in', primary: true }],
  });
  const link = sso && { text: `Log in with ${sso.name}`, url: `/auth/sso?next=${encodeURIComponent(next)}` };
  const blocks = [
    { form },
    { link },
    { text: 'No password? An admin can give you a new one, or run “daybook user reset NAME” on the server.' },
  ];
  await context.page(
    {
      heading: { title: 'Log in' },
      advice: advice && [advice],
      blocks,
      bare: true,
      address: `/login?next=${encodeURIComponent(next)}`,
    },
    status,
  );
}

async function logIn(context: RequestContext) {
  const { accounts } = context.services;
  const id = normalName(context.field('user'));
  const { users } = await accounts.policy();
  const isKnown = (await accounts.passwords.matches(id, context.field('password'))) && users.has(id);
  if (!isKnown)
    return loginPage(context, failure('Wrong user or password', 'Check both, and try again.'), 401);
  if (!(await accounts.admitted(id))) return loginPage(context, NOT_APPROVED, 403);
  startSession(context, id, 'password');
  context.redirect(nextOf(context));
}

/** Somebody who has logged in from another tab meanwhile is simply let through. */
function logInAgain(context: RequestContext, problem: Advice) {
  if (context.user?.id === normalName(context.field('user'))) return context.redirect(nextOf(context));
  return loginPage(context, problem, 403);
}

function passwordPage(context: RequestContext, problem?: string) {
  const secret = { type: 'password', required: true } as const;
  const form = context.form({
    action: '/account/password',
    hidden: { next: nextOf(context) },
    fields: [
      { ...secret, name: 'current', label: 'Current password', autocomplete: 'current-password' },
      {
        ...secret,
        name: 'password',
        label: 'New password',
        autocomplete: 'new-password',
        hint: `At least ${SHORTEST_PASSWORD} characters.`,
      },
      { ...secret, name: 'again', label: 'New password, again', autocomplete: 'new-password' },
    ],
    buttons: [{ text: 'Change it', primary: true }],
    cancel: context.mustChangePassword ? undefined : nextOf(context),
  });
  const lede = context.mustChangePassword
    ? 'The passphrase that you were given is only for this step.'
    : 'This logs you out everywhere else.';
  const advice = problem ? [failure('The password was not changed', problem)] : [];
  const address = `/account/password?next=${encodeURIComponent(nextOf(context))}`;
  return context.page(
    { heading: { title: 'Choose a password', lede }, advice, blocks: [{ form }], bare: true, address },
    problem ? 400 : 200,
  );
}

async function changePassword(context: RequestContext) {
  const { accounts } = context.services;
  const id = context.user?.id ?? '';
  const current = context.field('current');
  const password = context.field('password');
  if (!(await accounts.passwords.matches(id, current)))
    return passwordPage(context, 'The current password is wrong.');
  if (password !== context.field('again')) return passwordPage(context, 'The two new ones differ.');
  if (password === current) return passwordPage(context, 'The new one must differ from the old.');
  try {
    await accounts.setPassword(id, password);
  } catch (error) {
    if (codeOf(error) !== 'usage') throw error;
    return passwordPage(context, messageOf(error));
  }
  startSession(context, id, 'password');
  context.redirect(nextOf(context));
}

function logOut(context: RequestContext) {
  context.services.accounts.credentials.revoke(context.credential?.chain ?? '');
  context.setCookie('session');
  context.redirect('/login');
}

export const addressKey = ({ ip = '' }: Request) => ipKeyGenerator(ip);

/** Refuses further tries for a while, once `limit` have failed under one key. */
export const limitTries = (
  services: Services,
  limit: number,
  keyGenerator: (request: Request) => string,
  countAll = false,
) =>
  rateLimit({
    limit,
    keyGenerator,
    windowMs: WINDOW_MINUTES * 60_000,
    skipSuccessfulRequests: !countAll,
    // A browser is redirected to the page that refuses it, so the status alone would count that as a success.
    requestWasSuccessful: (_request, { statusCode, locals }) => statusCode < 400 && !locals.problem,
    validate: false,
    handler: (request, response, next) =>
      void new RequestContext(services, request, response)
        .refuse(429, 'too-many-tries', 'There have been too many tries.', `Wait ${WINDOW_MINUTES} minutes.`)
        .catch(next),
  });

export function passwordRoutes(services: Services): Route[] {
  const userKey = ({ body }: Request) =>
    normalName(stringOf(objectOf(body as Json).user) ?? '').slice(0, 254);
  const byAddress = limitTries(services, 30, addressKey);
  // The limit for a user alone is high, or anybody could lock them out.
  const before = [
    byAddress,
    limitTries(services, 5, (request) => `${addressKey(request)} ${userKey(request)}`),
    limitTries(services, 100, userKey),
  ];
  return [
    {
      method: 'get',
      path: '/login',
      needs: 'nobody',
      handle: (context) =>
        context.user
          ? context.redirect(nextOf(context))
          : loginPage(context, context.field('unsent') ? UNSENT : undefined),
    },
    { method: 'post', path: '/login', needs: 'nobody', before, handle: logIn, showAgain: logInAgain },
    { method: 'post', path: '/logout', needs: 'login', handle: logOut },
    { method: 'get', path: '/account/password', needs: 'login', handle: (context) => passwordPage(context) },
    {
      method: 'post',
      path: '/account/password',
      needs: 'login',
      before: [byAddress],
      handle: changePassword,
      showAgain: (context, { text }) => passwordPage(context, text),
    },
  ];
}
