import type { Request } from 'express';
import { ipKeyGenerator, rateLimit } from 'express-rate-limit';
import type { Advice } from '../../../site/models/elements.js';
import { codeOf, messageOf } from '../../../store/base/errors.js';
import type { Json } from '../../../store/base/json.js';
import { normalName } from '../../../store/base/text/yes-or-no.js';
import { objectOf, stringOf } from '../../../store/transcripts/values.js';
import { LIFETIMES } from '../access/credentials.js';
import { SHORTEST_PASSWORD } from '../access/passwords.js';
import type { Route } from '../routes.js';
import { failure, type Services, Visit } from '../visit.js';

const WINDOW_MINUTES = 15;

/** Where to go after logging in. It is always on this server. */
export function nextOf(visit: Visit) {
  const given = visit.field('next');
  const url = given.startsWith('/') && URL.canParse(given, visit.origin) && new URL(given, visit.origin);
  const isOwn = url && url.origin === new URL(visit.origin).origin && !url.pathname.startsWith('//');
  return isOwn ? url.pathname + url.search : '/';
}

export function startSession(visit: Visit, user: string, method: 'password' | 'sso') {
  const secret = visit.services.accounts.credentials.issue('session', { user, data: { method } });
  visit.setCookie('session', secret, LIFETIMES.session);
}

export const NOT_APPROVED: Advice = {
  title: 'Your account is waiting for approval',
  text: 'Ask an admin to approve it, then log in again.',
  tone: 'waiting',
};

export async function loginPage(visit: Visit, advice?: Advice, status?: number) {
  const { sso } = await visit.services.accounts.policy();
  const next = nextOf(visit);
  const form = visit.form({
    action: '/login',
    hidden: { next },
    fields: [
      { name: 'user', label: 'User', value: visit.field('user'), required: true, autocomplete: 'username' },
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
  await visit.page({ heading: { title: 'Log in' }, advice: advice && [advice], blocks, bare: true }, status);
}

async function logIn(visit: Visit) {
  const { accounts } = visit.services;
  const id = normalName(visit.field('user'));
  const { users } = await accounts.policy();
  const isKnown = (await accounts.passwords.matches(id, visit.field('password'))) && users.has(id);
  if (!isKnown) return loginPage(visit, failure('Wrong user or password', 'Check both, and try again.'), 401);
  if (!(await accounts.admitted(id))) return loginPage(visit, NOT_APPROVED, 403);
  startSession(visit, id, 'password');
  visit.redirect(nextOf(visit));
}

function passwordPage(visit: Visit, problem?: string) {
  const secret = { type: 'password', required: true } as const;
  const form = visit.form({
    action: '/account/password',
    hidden: { next: nextOf(visit) },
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
  });
  const lede = visit.mustChangePassword
    ? 'The passphrase that you were given is only for this step.'
    : 'This logs you out everywhere else.';
  const advice = problem ? [failure('The password was not changed', problem)] : [];
  return visit.page(
    { heading: { title: 'Choose a password', lede }, advice, blocks: [{ form }], bare: true },
    problem ? 400 : 200,
  );
}

async function changePassword(visit: Visit) {
  const { accounts } = visit.services;
  const id = visit.user?.id ?? '';
  const current = visit.field('current');
  const password = visit.field('password');
  if (!(await accounts.passwords.matches(id, current)))
    return passwordPage(visit, 'The current password is wrong.');
  if (password !== visit.field('again')) return passwordPage(visit, 'The two new ones differ.');
  if (password === current) return passwordPage(visit, 'The new one must differ from the old.');
  try {
    await accounts.setPassword(id, password);
  } catch (error) {
    if (codeOf(error) !== 'usage') throw error;
    return passwordPage(visit, messageOf(error));
  }
  startSession(visit, id, 'password');
  visit.redirect(nextOf(visit));
}

function logOut(visit: Visit) {
  visit.services.accounts.credentials.revoke(visit.credential?.chain ?? '');
  visit.setCookie('session');
  visit.redirect('/login');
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
    validate: false,
    handler: (request, response, next) =>
      void new Visit(services, request, response)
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
      handle: (visit) => (visit.user ? visit.redirect(nextOf(visit)) : loginPage(visit)),
    },
    { method: 'post', path: '/login', needs: 'nobody', before, handle: logIn },
    { method: 'post', path: '/logout', needs: 'login', handle: logOut },
    { method: 'get', path: '/account/password', needs: 'login', handle: (visit) => passwordPage(visit) },
    {
      method: 'post',
      path: '/account/password',
      needs: 'login',
      before: [byAddress],
      handle: changePassword,
    },
  ];
}
