import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { end, eventually, shell, untilExists, Workshop } from '../../support/workflows.js';
import { writeFile } from '../../support/world.js';

const SECRET = 'correct horse battery';
const hook = (path, more = {}) => ({ triggers: [{ type: 'webhook', path: `/hooks/${path}`, ...more }] });
const sign = (body) => createHmac('sha256', SECRET).update(body).digest('hex');

async function serve(w) {
  const server = w.start(['serve', '--engine', '--port', '0', '--json'], {
    env: { DAYBOOK_SECRET_HOOK: SECRET },
  });
  const { url } = await eventually(() => JSON.parse(server.stdout));
  const post = (path, body = '', headers = {}) =>
    fetch(`${url}hooks/${path}`, { method: 'POST', body, headers });
  return { server, post, statusOf: async (...args) => (await post(...args)).status };
}

const gate = (w) =>
  shell('wait', untilExists(w.path('go')), {
    retry: { max: 1, backoff_sec: 0.01 },
  });

test('a webhook is admitted by its path, method, signature and address', async () => {
  const w = new Workshop().init();
  w.define(
    'open',
    [end('done', '{{.Event.Payload.body.a}} {{.Event.Payload.query.q}}')],
    hook('open/{id}', { method: 'post' }),
  );
  w.define('signed', [end('done')], hook('signed', { secret_ref: 'HOOK' }));
  w.define('keyless', [end('done')], hook('keyless', { secret_ref: 'ABSENT' }));
  w.define('office', [end('done')], hook('office', { whitelist: { ips: ['192.0.2.0/24'] } }));
  w.define('local', [end('done')], hook('local', { whitelist: { ips: ['nonsense', '127.0.0.0/8'] } }));
  const { post, statusOf } = await serve(w);

  const form = await post('open/7?q=a%20b', 'a=x%26y', {
    'Content-Type': 'application/x-www-form-urlencoded',
  });
  expect([form.status, await form.json()]).toEqual([202, { matched: 1 }]);
  expect(await (await post('open')).json()).toEqual({ matched: 0 });
  const body = '{ "a":  1 }';
  const answers = [
    await statusOf('signed', body, { 'X-Wick-Sig': sign(body) }),
    await statusOf('signed', body, { 'X-Hub-Signature-256': `sha256=${sign(body)}` }),
    await statusOf('signed', body, { 'X-Gitlab-Token': SECRET }),
    await statusOf('local'),
    await statusOf('signed', body, { 'X-Wick-Sig': sign('{"a":1}') }),
    await statusOf('signed', body),
    await statusOf('keyless', body, { 'X-Gitlab-Token': '' }),
    await statusOf('office', '', { 'X-Forwarded-For': '192.0.2.1' }),
    await statusOf('open/7', '', { Origin: 'https://example.com' }),
    await statusOf('open/7', 'x'.repeat(5 * 2 ** 20 + 1)),
  ];
  expect(answers).toEqual([202, 202, 202, 202, 401, 401, 401, 403, 403, 413]);
  await eventually(() => expect(w.statuses()).toEqual(Array(5).fill('success')));
  expect(w.show({ run_id: form.headers.get('Daybook-Runs') }).outputs.done.result).toBe('x&y a b');
  expect(w.history()).not.toContain(SECRET);
});

test('a delivery that was acknowledged survives a kill, and runs once however often it is sent', async () => {
  const w = new Workshop().share('--no-engine');
  w.define('w', [gate(w)], hook('in')).daybook(['sync']);
  const first = await serve(w);
  const headers = { 'X-GitHub-Delivery': 'one' };
  expect(await Promise.all([1, 2, 3].map(() => first.statusOf('in', '', headers)))).toEqual([202, 202, 202]);
  expect(await first.statusOf('in')).toBe(202);
  await first.server.killGroup();
  writeFile(w.path('go'), '');
  const second = await serve(w);
  await eventually(() => expect(w.statuses()).toEqual(['success', 'success']));
  expect(await second.statusOf('in', '', headers)).toBe(202);
  second.server.child.kill('SIGTERM');
  expect(await second.server.done).toBe(0);
  expect(w.statuses(w.clone('fresh'))).toEqual(['success', 'success']);
});

test('a full queue refuses, or drops and records, as the workflow says', async () => {
  const w = new Workshop().init();
  const policies = { plain: undefined, oldest: 'drop_oldest', newest: 'drop_new' };
  for (const [id, on_overflow] of Object.entries(policies))
    w.define(id, [gate(w)], { ...hook(id), queue: { max_size: 1, on_overflow } });
  const { post } = await serve(w);
  const answers = {};
  for (const id of Object.keys(policies)) answers[id] = [await post(id), await post(id), await post(id)];
  writeFile(w.path('go'), '');
  expect(answers.plain.map(({ status }) => status)).toEqual([202, 202, 429]);
  await eventually(() => expect(w.runs().filter(({ ended_at }) => ended_at)).toHaveLength(8));
  const outcomes = (id) =>
    answers[id].map(({ headers }) => w.show({ run_id: headers.get('Daybook-Runs') }).status);
  expect(outcomes('oldest')).toEqual(['success', 'dropped', 'success']);
  expect(outcomes('newest')).toEqual(['success', 'success', 'dropped']);
});
