import { usageError } from '../../../../store/base/errors.js';
import { objectOf, shownText } from '../../../../store/transcripts/values.js';
import { type Answer, callService, retryAfterOf } from '../../../base/service-call.js';
import { type Args, type Connection, jsonArgument, type Module, type Operation, refusal } from '../module.js';

async function send(
  method: string,
  { path = '', query, body }: Args,
  { config, secrets: { token }, signal }: Connection<'http'>,
) {
  const base = new URL(config.base_url.replace(/\/*$/, '/'));
  const url = new URL(`./${path.replace(/^\/+/, '')}`, base);
  if (!url.href.startsWith(base.href) || /(\.|%2e){2}(%2f|%5c|;)|(%2f|%5c)(\.|%2e){2}/i.test(url.pathname))
    throw usageError(`"${path}" leads out of ${base.href}.`, 'Give a path below it.');
  for (const [name, value] of Object.entries(objectOf(jsonArgument('query', query))))
    url.searchParams.set(name, shownText(value));
  const credential = token && {
    [config.token_header ?? 'Authorization']: config.token_header ? token : `Bearer ${token}`,
  };
  const headers = { ...(body && { 'Content-Type': 'application/json' }), ...config.headers, ...credential };
  const secondsToWait = (answer: Answer) => (answer.status === 429 ? (retryAfterOf(answer) ?? 1) : undefined);
  const { status, text, json } = await callService({ url, method, headers, body }, { signal, secondsToWait });
  if (status >= 400) throw refusal(base.host, `${status} ${text}`.trim(), 'Check the path and the token.');
  return { status, ...(json === undefined ? { body: text } : { json }) };
}

const operationOf = (method: string): Operation<'http'> => ({
  description: `Sends ${method} to a path below the base address.`,
  args: {
    'path*': 'Such as /items/1.',
    query: 'A JSON object of parameters.',
    ...(method !== 'GET' && { body: 'By default, JSON.' }),
  },
  destructive: method !== 'GET',
  run: (args, connection) => send(method, args, connection),
});

export const http: Module<'http'> = {
  operations: Object.fromEntries(
    ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].map((method) => [method.toLowerCase(), operationOf(method)]),
  ),
  async check(connection) {
    await send('GET', { path: connection.config.health_path }, connection);
    return { account: new URL(connection.config.base_url).host, locked: {} };
  },
};
