// Each route says who may use it, and one guard enforces that.
import express, { type ErrorRequestHandler, type RequestHandler, Router } from 'express';
import type { Advice } from '../../../site/models/elements.js';
import { codeOf, DaybookError, messageOf } from '../../../store/base/errors.js';
import { MB } from '../../../store/base/limits.js';
import type { ToolRouter } from '../../../store/queries/tool-module.js';
import { answerNamedIn, withoutAnswer } from './form-answers.js';
import { failure, type Services, RequestContext } from './request-context.js';

/**
 * A `user` is anybody who is let in, on an open site too. A `member` has an account, and `login` takes even one
 * who has yet to change their passphrase. A personal access token can only read.
 */
type Needs = 'nobody' | 'user' | 'login' | 'member' | 'admin';

export interface Route {
  method: keyof ToolRouter;
  path: string;
  needs: Needs;
  /** Runs once the body is read. */
  before?: RequestHandler[];
  handle(context: RequestContext): unknown;
  /** Shows a browser its form again, when the form was made for a login that has since changed. */
  showAgain?(context: RequestContext, problem: Advice): unknown;
}

export const bodyParsers = [express.urlencoded({ limit: MB }), express.json({ limit: MB })];

export const nameEndpoint =
  (endpoint: string): RequestHandler =>
  (_request, response, next) => {
    response.locals.endpoint = endpoint;
    next();
  };

function askToLogIn(context: RequestContext) {
  if (context.wantsPage && context.request.method === 'GET')
    return context.redirect(`/login?next=${encodeURIComponent(context.request.originalUrl)}`);
  if (context.wantsPage && context.request.path === '/logout') return context.redirect('/login');
  if (context.wantsPage && context.formAddress)
    return context.redirect(`/login?next=${encodeURIComponent(context.formAddress)}&unsent=1`);
  context.response.set('WWW-Authenticate', 'Bearer');
  return context.refuse(
    401,
    'login-required',
    'This needs a login.',
    'Log in at /login, or send "Authorization: Bearer" and a token.',
  );
}

/** Returns whether the request may go on. If not, it has been answered. */
export async function admit(context: RequestContext, needs: Needs, { tokensMayWrite = false } = {}) {
  const reads = context.isReading;
  await (needs !== 'login' && (reads || tokensMayWrite)
    ? context.identify('session', 'pat')
    : context.identify('session'));
  const { user, credential } = context;
  if (needs === 'nobody') return true;
  if (!user) await askToLogIn(context);
  else if (!credential && needs !== 'user' && !(needs === 'admin' && reads))
    await context.refuse(
      403,
      'no-users',
      'This server has no users.',
      'Add the first with `daybook user add NAME`.',
    );
  else if (needs !== 'login' && context.mustChangePassword)
    context.redirect(
      `/account/password?next=${encodeURIComponent(reads ? context.request.originalUrl : '/')}`,
    );
  else if (needs === 'admin' && user.role !== 'admin')
    await context.refuse(403, 'forbidden', 'Only admins may do this.', 'Ask one of them.');
  else return true;
  return false;
}

export const refuseForgery = (context: RequestContext) =>
  context.refuse(
    403,
    'forged-form',
    'This form is out of date, or came from another site.',
    'Load the page again, and send it from there.',
  );

const STALE_FORM = failure(
  'Nothing was done',
  'This form was made before your login changed, perhaps in another tab. Check it, and send it again.',
);

/** An answer that is no longer kept leads to the page that it stood on. */
export const showFormAnswers =
  (services: Services): RequestHandler =>
  (request, response, next) => {
    const id = request.method === 'GET' ? answerNamedIn(request.originalUrl) : null;
    if (id === null) return next();
    const context = new RequestContext(services, request, response);
    const answer = services.formAnswers.take(id, context.owner);
    if (!answer) return context.redirect(withoutAnswer(request.originalUrl));
    Object.assign(response.locals, { endpoint: answer.endpoint, problem: answer.problem });
    response.status(answer.status).type('html').send(answer.html);
  };

export function mountRoutes(services: Services, routes: readonly Route[]) {
  const router = Router();
  for (const route of routes) {
    const { method, path, needs, before = [] } = route;
    router[method](
      path,
      nameEndpoint(`${method.toUpperCase()} ${path}`),
      ...bodyParsers,
      ...before,
      async (request, response) => {
        const context = new RequestContext(services, request, response);
        if (!(await admit(context, needs))) return;
        if (!context.isForged) await route.handle(context);
        else if (context.wantsPage && route.showAgain) await route.showAgain(context, STALE_FORM);
        else await refuseForgery(context);
      },
    );
  }
  return router;
}

/** Express would send a stack trace. What went wrong is for the log and the admins. */
export function answerErrors(services: Services): ErrorRequestHandler {
  let lastWarned = '';
  return async (error: { status?: number }, request, response, next) => {
    if (response.headersSent) return next(error);
    const context = new RequestContext(services, request, response);
    if (error.status === 413)
      return context.refuse(413, 'too-large', 'The body is larger than the limit of 1 MB.', 'Send less.');
    if (error.status && error.status < 500)
      return context.refuse(
        error.status,
        'bad-request',
        'The request could not be read.',
        'Check its address and body.',
      );
    if (codeOf(error) === 'usage')
      return context.refuse(400, 'usage', messageOf(error), 'Check the address.');
    const problem = messageOf(error);
    if (problem !== lastWarned) services.warn(`A request failed. ${(lastWarned = problem)}`);
    response.prependOnceListener('finish', () => (response.locals.problem = problem));
    const status = error instanceof DaybookError ? 503 : 500;
    await context.refuse(status, 'unavailable', 'The server cannot answer this now.', 'Its log says why.');
  };
}
