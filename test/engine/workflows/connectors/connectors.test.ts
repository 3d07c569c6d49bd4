import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { packagePath } from '../../../../store/base/package.js';
import { overHttp, overStdio } from '../../../support/mcp.js';
import { serve } from '../../../support/server.js';
import { startService } from '../../../support/services/service.mjs';
import { Workshop } from '../../../support/workflows.js';

const TOKEN = 'words for a token';

async function withConnector(answer, instance) {
  const service = await startService(answer);
  onTestFinished(service.close);
  const w = new Workshop().init();
  w.env.DAYBOOK_SECRET_TOKEN = TOKEN;
  w.commit({
    'connectors/it.yaml': stringify({
      ...instance,
      config: { base_url: `${service.url}/v1`, ...instance.config },
      secrets: { token: 'TOKEN' },
    }),
  });
  return Object.assign(w, { service, call: (...args) => w.later(['connector', 'call', 'it', ...args]) });
}

test("GitHub's pages are followed and its limits waited out, and a health check locks what the token cannot do", async () => {
  let [isLimited, scopes] = [true, 'repo'];
  const w = await withConnector(
    ({ method, path, query, headers }) => {
      const limit = (seconds) => ({
        status: 403,
        headers: {
          'x-ratelimit-remaining': '0',
          'x-ratelimit-reset': Math.floor(Date.now() / 1000) + seconds,
        },
      });
      if (path.endsWith('/pulls')) return limit(3600);
      if (method === 'POST') return { status: 201, json: { id: 7, user: { login: 'bot' } } };
      if (!path.endsWith('/issues'))
        return { headers: { 'x-oauth-scopes': scopes }, json: { full_name: 'team/shop' } };
      if (!query.page)
        return {
          headers: { link: `<http://${headers.host}/v1/repositories/1/issues?page=2>; rel="next"` },
          json: [{ number: 3 }, { number: 2, pull_request: {} }],
        };
      return isLimited
        ? ((isLimited = false), limit(1))
        : { json: [{ number: 1, labels: [{ name: 'bug' }] }] };
    },
    { module: 'github', config: { repo: 'team/shop' }, operations: { create_comment: { enabled: true } } },
  );
  expect((await w.call('list_issues')).result).toEqual({
    items: [{ number: 3 }, { number: 1, labels: ['bug'] }],
    has_more: false,
  });
  expect((await w.call('list_pull_requests')).error).toMatchObject({ code: 'rate-limited', retryable: true });
  expect((await w.call('create_issue', 'title=x')).error.code).toBe('operation-off');
  expect((await w.call('get_issue', 'number=../../x')).error.code).toBe('usage');

  w.define('note', [
    {
      id: 'say',
      type: 'connector',
      module: 'github',
      row_id: 'it',
      op: 'create_comment',
      args: { number: 3, body: '{{.Event.Payload.text}}' },
    },
  ]);
  expect((await w.later(['run', 'note', 'text='])).error.message).toContain('needs "body"');
  expect((await w.later(['run', 'note', 'text=Seen'])).outputs.say).toMatchObject({
    id: 7,
    result: { user: 'bot' },
  });
  const [{ id }] = w.json(['connector', 'calls']).calls;
  await w.later(['connector', 'replay', String(id)]);
  const sent = {
    path: '/v1/repos/team/shop/issues/3/comments',
    body: { body: 'Seen' },
    headers: { authorization: `Bearer ${TOKEN}` },
  };
  expect(w.service.requests.slice(-2)).toMatchObject([sent, sent]);

  scopes = 'read:org, repo:status';
  await w.later(['connector', 'test', 'it']);
  expect((await w.call('create_comment', 'number=3', 'body=x')).error.message).toContain(
    'lacks the scope repo',
  );
});

test('MCP reaches only what is exposed, changes nothing, and is allowed by tags', async () => {
  const w = await withConnector(({ headers }) => ({ json: { heard: headers.authorization } }), {
    module: 'http',
    expose: true,
    rate_limit_rpm: 2,
    operations: { post: { enabled: true } },
  });
  w.commit({ 'access.yaml': 'users: {ada: {role: admin}, bob: }\nconnectors: {it: {tags: [ops]}}' });
  const bob = await overHttp(
    (await serve(w)).url,
    w.json(['token', 'create', 'laptop', '--user', 'bob']).token,
  );
  const get = (path) => bob.execute('it.get', { path });
  expect((await get('a')).error.code).toBe('unknown-operation');
  w.json(['user', 'set', 'bob', '--tags', 'ops']);
  expect((await bob.execute('it.post', { path: 'a' })).error.code).toBe('unknown-operation');
  expect((await get('a')).result.json.heard).not.toContain(TOKEN);
  expect([(await get('../admin')).error.code, (await get('a')).error.code]).toEqual([
    'usage',
    'rate-limited',
  ]);
  expect(w.service.requests.map(({ path }) => path)).toEqual(['/v1/a']);
});

test("an MCP server's tools are operations, and reading the ledger never starts it", async () => {
  const w = new Workshop().init();
  w.env.DAYBOOK_SECRET_TOKEN = TOKEN;
  const command = [process.execPath, packagePath('test/support/services/mcp-server.mjs'), w.path('started')];
  w.commit({
    'connectors/sums.yaml': stringify({
      module: 'mcp',
      expose: true,
      config: { command },
      secrets: { KEY: 'TOKEN' },
    }),
  });
  const client = await overStdio(w);
  onTestFinished(() => client.close());
  const offered = async () =>
    (await client.call('daybook_list')).operations
      .map(({ operation }) => operation)
      .filter((name) => name.includes('.'));
  expect([
    await offered(),
    w.json(['connector', 'list']).connectors.length,
    fs.existsSync(w.path('started')),
  ]).toEqual([[], 1, false]);
  w.json(['connector', 'test', 'sums']);
  expect(await offered()).toEqual(['sums.add']);
  expect(await client.execute('sums.add', { a: 1, b: '007' })).toEqual({
    result: { text: '2 007 [REDACTED]' },
  });
  expect(w.error(['connector', 'call', 'sums', 'wipe']).code).toBe('operation-off');
});
