import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { AccessLog } from '../../../engine/server/access/access-log.js';
import { createToken } from '../../../engine/server/access/tokens.js';
import { reasonToRefuse, readAddress } from '../../../engine/server/http/address.js';
import { Metrics } from '../../../engine/server/http/metrics.js';
import { pageRoutes } from '../../../engine/server/server.js';
import { overHttp } from '../../support/mcp.js';
import { accountsWith, PASSWORD, serve, Visitor } from '../../support/server.js';
import { World, writeFile } from '../../support/world.js';

const HOOK =
  'name: Hook\nenabled: true\ntriggers: [{type: webhook, path: /hooks/in}]\ngraph:\n  entry: a\n  nodes: [{id: a, type: end}]\n';

// The status for nobody, a user and an admin. Forms are sent empty, so 400 means that the guard let it through.
const ROUTES = {
  'GET /healthz': [200, 200, 200],
  'GET /': [401, 200, 200],
  'GET /sessions/index.json': [401, 200, 200],
  'GET /stamp.json': [401, 200, 200],
  'GET /assets/..%2Fstamp.json': [401, 404, 404],
  'GET /no-such-page': [401, 404, 404],
  'GET /.well-known/oauth-protected-resource': [200, 200, 200],
  'GET /.well-known/oauth-protected-resource/mcp': [200, 200, 200],
  'GET /.well-known/oauth-authorization-server': [200, 200, 200],
  'GET /authorize': [400, 400, 400],
  'POST /token': [400, 400, 400],
  'POST /register': [400, 400, 400],
  'POST /revoke': [400, 400, 400],
  'POST /consent': [401, 400, 400],
  'POST /mcp': [401, 401, 401],
  'POST /hooks/in': [401, 401, 401],
  'GET /login': [200, 303, 303],
  'POST /login': [401, 401, 401],
  'GET /auth/sso': [404, 404, 404],
  'GET /auth/callback': [404, 404, 404],
  'GET /account/': [401, 200, 200],
  'GET /account/password': [401, 200, 200],
  'POST /account/password': [401, 400, 400],
  'POST /account/tokens': [401, 400, 400],
  'POST /account/revoke': [401, 400, 400],
  'GET /tools/': [401, 200, 200],
  'GET /tools/wiki': [401, 404, 303],
  'GET /metrics': [401, 403, 200],
  'GET /admin/': [401, 403, 200],
  'GET /admin/audit/': [401, 403, 200],
  'GET /admin/live/': [401, 403, 200],
  'GET /admin/live/:id/{*file}': [401, 403, 404],
  'GET /admin/users/': [401, 403, 200],
  'POST /admin/users/': [401, 403, 400],
  'GET /admin/users/edit': [401, 403, 404],
  'POST /admin/users/edit': [401, 403, 400],
  'POST /admin/users/revoke': [401, 403, 400],
  'POST /logout': [401, 303, 303],
};

test('every route, as nobody, a user and an admin', async () => {
  const w = new World().init();
  w.commit({
    'workflows/hook/workflow.yaml': HOOK,
    'tools/wiki/tool.yaml': 'name: Wiki\nexternal_url: http://localhost/wiki\n',
  });
  const accounts = await accountsWith(w, { ada: {}, bob: {} });
  const { url } = await serve(w, ['--engine']);
  const visitors = [new Visitor(url), new Visitor(url), new Visitor(url)];
  await Promise.all([visitors[0].get('/login'), visitors[1].logIn('Bob '), visitors[2].logIn('ada')]);
  expect(Object.keys(ROUTES)).toEqual(
    expect.arrayContaining(pageRoutes({}).map(({ method, path }) => `${method.toUpperCase()} ${path}`)),
  );

  const admin = visitors[2];
  const byToken = new Visitor(url, {
    authorization: `Bearer ${createToken(accounts, 'ada', 'script').token}`,
  });
  for (const { path } of pageRoutes({}).filter(({ method }) => method === 'post')) {
    expect((await admin.post(path, { form_token: visitors[1].formToken })).text, path).toContain(
      'forged-form',
    );
    expect((await admin.post(path, {}, { origin: 'http://localhost:1' })).status, path).toBe(403);
    expect([401, 403], path).toContain((await byToken.post(path)).status);
  }
  expect((await byToken.post('/hooks/in')).text).toBe('{"matched":1}');
  expect((await byToken.get('/metrics')).text).toContain('daybook_errors_total{endpoint="POST /logout"} 2');

  const stolen = new Map(admin.cookies);
  const seen = {};
  for (const route of Object.keys(ROUTES)) {
    const [method, path] = route.split(' ');
    seen[route] = await Promise.all(
      visitors.map(async (visitor) => (await visitor[method.toLowerCase()](path)).status),
    );
  }
  expect(seen).toEqual(ROUTES);
  expect((await Object.assign(admin, { cookies: stolen }).get('/')).status).toBe(401);
});

test('a shared server makes its first admin, who must change the passphrase', async () => {
  const w = new World().init();
  const { url, first_admin } = await serve(w, ['--url', 'https://daybook.example']);
  const file = first_admin.passphrase_file;
  const passphrase = fs.readFileSync(file, 'utf8').trim();
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  const admin = new Visitor(url, { host: 'daybook.example' });
  expect((await admin.get('/costs/?a=1', { accept: 'text/html' })).headers.location).toBe(
    '/login?next=%2Fcosts%2F%3Fa%3D1',
  );
  expect((await admin.logIn('admin', passphrase)).headers['set-cookie'][0]).toMatch(
    /^__Host-.*HttpOnly; Secure; SameSite=Lax/,
  );
  for (const path of ['/', '/admin/users/'])
    expect((await admin.get(path)).headers.location).toMatch(/^\/account\/password/);

  const change = (password) =>
    admin.post('/account/password', {
      current: passphrase,
      password,
      again: password,
      next: '/.//elsewhere.example',
    });
  expect([(await change('short')).status, (await change(passphrase)).status]).toEqual([400, 400]);
  expect((await change(PASSWORD)).headers.location).toBe('/');
  expect([(await admin.get('/')).status, fs.existsSync(file)]).toEqual([200, false]);
  const { token } = w.json(['token', 'create', 'laptop']);
  const kept = fs.readFileSync(join(dirname(file), 'access.db'), 'latin1') + w.git(w.ledger, 'log', '-p');
  for (const secret of [PASSWORD, passphrase, token, ...admin.cookies.values()])
    expect(kept).not.toContain(secret);
  expect(w.json(['token', 'list']).tokens).toMatchObject([
    { user: 'admin', masked: `daybook_pat_****${token.slice(-4)}` },
  ]);
  expect(w.daybook(['redact', 'test'], { input: token }).stdout).not.toContain(token);

  const tryFrom = async (address, password) =>
    (await new Visitor(url, { 'x-forwarded-for': address }).logIn('admin', password)).status;
  const tries = await Promise.all(Array.from({ length: 7 }, () => tryFrom('192.0.2.1', 'wrong')));
  expect(tries.toSorted()).toEqual([401, 401, 401, 401, 401, 429, 429]);
  expect([await tryFrom('192.0.2.1', PASSWORD), await tryFrom('192.0.2.2', PASSWORD)]).toEqual([429, 303]);
});

test('access.yaml counts at once: tags, approval, removal, and a broken file', async () => {
  const w = new World().init();
  w.commit({
    'access.yaml':
      '# Ours\noperations:\n  stats: {tags: Finance}\n  show_session: {tags: [core]}\n  list_tables: {disabled: yes}\n',
  });
  const { url } = await serve(w);
  const nobody = new Visitor(url);
  expect([(await nobody.get('/')).status, (await nobody.post('/admin/users/', { id: 'me' })).status]).toEqual(
    [200, 403],
  );
  w.json(['user', 'add', 'ada', '--no-password']);
  w.json(['user', 'add', 'bob', '--no-password']);
  expect((await nobody.get('/')).status).toBe(401);
  expect(w.error(['user', 'set', 'ada', '--role', 'user']).code).toBe('last-admin');

  const bob = await overHttp(url, w.json(['token', 'create', 'laptop', '--user', 'bob']).token);
  const names = async () => (await bob.call('daybook_list')).operations.map(({ operation }) => operation);
  for (const operation of ['stats', 'list_tables', 'list_secrets']) {
    expect(await names()).not.toContain(operation);
    expect((await bob.execute(operation)).error.code).toBe('forbidden');
  }
  expect((await bob.call('read_session', { name: 'any' })).error.code).toBe('forbidden');
  await expect(bob.readResource({ uri: 'daybook://sessions/any' })).rejects.toThrow('may not use');
  w.json(['user', 'set', 'bob', '--tags', 'finance']);
  expect(await bob.execute('stats')).toMatchObject({ sessions: 0 });
  expect(w.json(['mcp', 'audit', '--limit', '2']).calls).toMatchObject([
    { user: 'bob', via: 'laptop', address: '127.0.0.1', outcome: 'ok' },
    { outcome: 'denied' },
  ]);
  await expect(bob.call('search_sessions', { query: 'x'.repeat(1 << 20) })).rejects.toThrow('limit of 1 MB');

  const saved = fs.readFileSync(join(w.ledger, 'access.yaml'), 'utf8');
  expect(saved).toMatch(/^# Ours\n[^]*\n {2}bob:\n {4}role: user\n {4}tags: \[finance\]\n/);
  writeFile(join(w.ledger, 'access.yaml'), saved.replace('role: user', 'rol: user'));
  expect([(await nobody.get('/')).status, (await nobody.get('/healthz')).status]).toEqual([503, 503]);
  expect(w.json(['verify'], { status: 1 }).problems[0].message).toMatch(/access.yaml:\d+: users.bob/);
  writeFile(join(w.ledger, 'access.yaml'), saved);

  w.json(['user', 'approve', 'bob', '--undo']);
  await expect(names()).rejects.toThrow('token-required');
  w.commit({ 'access.yaml': 'users: {ada: {role: admin}}' });
  w.json(['user', 'add', 'bob', '--no-password']);
  await expect(names()).rejects.toThrow('token-required');
});

test.for([
  ['127.0.0.1', { host: 'localhost:1', origin: 'http://localhost:1' }, true],
  ['127.0.0.1', { host: 'localhost:1', origin: 'null' }, false],
  ['127.0.0.1', { host: '127.0.0.1.example' }, false],
  ['127.0.0.1', { host: '192.0.2.1' }, false],
  ['0.0.0.0', { host: '192.0.2.1:9425' }, true],
  ['0.0.0.0', { host: 'elsewhere.example' }, false],
])('listening on %s, %j', ([host, headers, isAnswered]) => {
  const address = readAddress({ host });
  expect([address.isShared, !reasonToRefuse(address, headers)]).toEqual([host === '0.0.0.0', isAnswered]);
});

test('the audit trail keeps 7 days, tokens expire, and the ring keeps 1,000 errors', async () => {
  const accounts = await accountsWith(new World().init(), {});
  const audit = new AccessLog(accounts.ledger);
  const { token } = createToken(accounts, '(owner)', 'brief', 7);
  await audit.add({
    user: 'ada',
    via: '',
    address: '',
    operation: 'stats',
    input: {},
    outcome: 'ok',
    error: null,
    latency_ms: 1,
  });
  const now = Date.now();
  const after = (days) => {
    vi.setSystemTime(now + days * 86_400_000);
    return [audit.list({}).calls.length, Boolean(accounts.credentials.find(token, 'pat'))];
  };
  expect([after(6.99), after(7.01)]).toEqual([
    [1, true],
    [0, false],
  ]);
  vi.useRealTimers();

  const metrics = new Metrics();
  for (let count = 1; count <= 1001; count++) metrics.record('site', 0.05, '', `error ${count}`);
  expect([metrics.errors.length, metrics.errors.at(-1).message]).toEqual([1000, 'error 2']);
  expect(metrics.asPrometheusText()).toContain(
    'le="0.02"} 0\ndaybook_request_duration_seconds_bucket{endpoint="site",le="0.1"} 1001',
  );
});
