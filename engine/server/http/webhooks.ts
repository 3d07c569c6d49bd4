import express, { type ErrorRequestHandler, type Response, Router } from 'express';
import { describeError } from '../../../store/base/errors.js';
import { MAX_LEVELS, MAX_REQUEST_BYTES, MB } from '../../../store/base/limits.js';
import { headersOf } from '../../base/http-headers.js';
import { deliver } from '../../workflows/loop/deliver.js';
import type { Engine } from '../../workflows/loop/engine.js';
import { type Services, RequestContext } from './request-context.js';

const ANSWERS = {
  'queue-full': [429, "The workflow's queue is full.", 'Send it again later, or raise queue.max_size.'],
  'bad-signature': [
    401,
    'The signature is missing or wrong, or the engine lacks the secret.',
    'Send the HMAC-SHA256 of the raw body as X-Wick-Sig or X-Hub-Signature-256, or the secret as X-Gitlab-Token.',
  ],
  'unknown-sender': [
    401,
    'The signature is wrong, or no workflow waits for this channel.',
    "Check the connector's secrets, and that a workflow with its trigger is enabled.",
  ],
  'not-whitelisted': [403, "This address is not on the trigger's whitelist.", 'Add it to whitelist.ips.'],
  'from-a-browser': [403, 'A web page may not call an unsigned webhook.', 'Give the trigger a secret_ref.'],
  'login-required': [
    401,
    'This server takes an unsigned webhook only with a token.',
    'Give the trigger a secret_ref, or send "Authorization: Bearer" and a token.',
  ],
  'too-large': [
    413,
    `The body is larger than the limit of ${MAX_REQUEST_BYTES / MB} MB.`,
    'Send a link to the data.',
  ],
  'too-deep': [
    400,
    `The body nests more than ${MAX_LEVELS} levels, which is the limit.`,
    'Flatten the deepest value.',
  ],
  unreadable: [400, 'The body could not be read.', 'Check its length and Content-Encoding.'],
  unavailable: [503, 'The engine cannot take it now.', 'Send it again later. `daybook status` says why.'],
} as const;

function refuse(response: Response, code: keyof typeof ANSWERS) {
  const [status, message, fix] = ANSWERS[code];
  response.locals.problem = message;
  const retryable = status === 429 || status === 503;
  if (retryable) response.set('Retry-After', '5');
  response.status(status).json({ error: { code, message, retryable, fix } });
}

/** Takes webhooks. Mount it at /hooks. */
export function webhookRoutes(engine: Engine, services: Services) {
  const onError: ErrorRequestHandler = (error: { status?: number }, _, response, next) => {
    if (response.headersSent) return next(error);
    if (error.status) return refuse(response, error.status === 413 ? 'too-large' : 'unreadable');
    services.warn(`A webhook could not be taken. ${describeError(error)}`);
    refuse(response, 'unavailable');
  };
  return Router()
    .use(express.raw({ type: () => true, limit: MAX_REQUEST_BYTES }), async (request, response) => {
      if (engine.isStopping) return refuse(response, 'unavailable');
      const [, path = '', query] = /^([^?]*)(.*)$/s.exec(request.originalUrl) ?? [];
      const channel = /^\/channels\/([^/]+)\/?$/.exec(request.path)?.[1];
      const headers = headersOf(request);
      const body = Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
      if (channel) {
        const received = await engine.channelListener.receive(channel, { headers, body });
        if (!received?.isTaken) return refuse(response, received ? 'queue-full' : 'unknown-sender');
        return void response.type('text').send(received.reply);
      }
      const context = new RequestContext(services, request, response);
      // A broken access.yaml must not hold up signed webhooks.
      await context.identify('pat').catch(() => undefined);
      if (context.credential) delete headers.Authorization;
      const outcome = await deliver(engine, {
        method: request.method,
        path,
        headers,
        isAdmitted: context.user !== undefined,
        query: new URLSearchParams(query),
        body,
        address: context.address,
      });
      if ('refusal' in outcome) return refuse(response, outcome.refusal);
      response
        .status(202)
        .set('Daybook-Runs', outcome.runs.join(', '))
        .json({ matched: outcome.runs.length });
    })
    .use(onError);
}
