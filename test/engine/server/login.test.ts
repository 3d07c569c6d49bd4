import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { UnauthorizedError } from '@modelcontextprotocol/sdk/client/auth.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import Provider from 'oidc-provider';
import { expect, onTestFinished, test } from 'vitest';
import { allowedAddress } from '../../../engine/server/login/sso.js';
import { expectAccessible, openTab } from '../../support/browser.js';
import { newClient, overHttp } from '../../support/mcp.js';
import { requireProgram } from '../../support/programs.js';
import { accountsWith, PASSWORD, serve, Visitor } from '../../support/server.js';
import { World } from '../../support/world.js';

async function listen(handler = undefined) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(server, { url: `http://127.0.0.1:${server.address().port}` });
}

const remembering = (redirectUrl, kept) => ({
  redirectUrl,
  clientMetadata: { client_name: '<b>Helper</b>', redirect_uris: [redirectUrl] },
  ...{ clientInformation: () => kept.client, saveClientInformation: (client) => (kept.client = client) },
  ...{ tokens: () => kept.tokens, saveTokens: (tokens) => (kept.tokens = tokens) },
  ...{ codeVerifier: () => kept.verifier, saveCodeVerifier: (verifier) => (kept.verifier = verifier) },
  redirectToAuthorization: (url) => (kept.url = url.href),
});

test("the SDK's client logs in through the browser, and a reused refresh token revokes the chain", async (context) => {
  const page = await openTab(context);
  const w = new World().init();
  await accountsWith(w, { ada: {} });
  const { url } = await serve(w);
  const callback = `${(await listen((_, response) => response.end('Back'))).url}/back`;
  const kept = {};
  const transport = () =>
    new StreamableHTTPClientTransport(new URL('/mcp', url), { authProvider: remembering(callback, kept) });
  const first = transport();
  await expect(newClient().connect(first)).rejects.toThrow(UnauthorizedError);

  await page.goto(kept.url);
  await expectAccessible(page);
  await page.getByLabel('User').fill('ada');
  await page.getByLabel('Password').fill(PASSWORD);
  await page.getByRole('button', { name: 'Log in' }).click();
  await page.getByRole('heading', { name: 'Let <b>Helper</b> read this ledger?' }).waitFor();
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Allow' }).click();
  await page.waitForURL(`${callback}?*`);
  await first.finishAuth(new URL(page.url()).searchParams.get('code'));
  const client = newClient();
  await client.connect(transport());
  expect(
    (await client.callTool({ name: 'search_sessions', arguments: { query: 'any' } })).structuredContent.hits,
  ).toEqual([]);
  for (const path of ['account/', 'admin/', 'admin/audit/', 'admin/users/']) {
    await page.goto(url + path);
    await expectAccessible(page);
  }
  const bearing = new Visitor(url, { authorization: `Bearer ${kept.tokens.access_token}` });
  expect((await bearing.get('/admin/')).status).toBe(401);

  const refresh = ({ refresh_token }) =>
    new Visitor(url).post('/token', {
      grant_type: 'refresh_token',
      refresh_token,
      client_id: kept.client.client_id,
    });
  const renewed = JSON.parse((await refresh(kept.tokens)).text);
  const later = await overHttp(url, renewed.access_token);
  expect([(await refresh(kept.tokens)).status, (await refresh(renewed)).status]).toEqual([400, 400]);
  await expect(later.ping()).rejects.toThrow('token-required');
});

test('a code needs consent, its own client and its verifier, and works once', async () => {
  const w = new World().init();
  const { url } = await serve(w);
  const visitor = new Visitor(url);
  const register = async (uri) =>
    JSON.parse(
      (
        await visitor.send('POST', '/register', {
          body: JSON.stringify({ redirect_uris: [uri] }),
          headers: { 'content-type': 'application/json' },
        })
      ).text,
    );
  expect((await register('http://elsewhere.example/')).error).toBe('invalid_client_metadata');
  const [{ client_id }, other] = [await register('helper://back'), await register('helper://back')];
  const code_verifier = 'v'.repeat(43);
  async function consent(choice) {
    const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
    const { text } = await visitor.get(
      `/authorize?${new URLSearchParams({ client_id, response_type: 'code', code_challenge, code_challenge_method: 'S256', state: 's' })}`,
    );
    const { headers } = await visitor.post('/consent', {
      choice,
      request: /name="request" value="(\w+)"/.exec(text)[1],
    });
    return Object.fromEntries(new URL(headers.refresh.replace('0; url=', '')).searchParams);
  }
  const redeem = async (code, more = {}) =>
    JSON.parse(
      (
        await visitor.post('/token', {
          grant_type: 'authorization_code',
          client_id,
          code,
          code_verifier,
          ...more,
        })
      ).text,
    );

  expect(await consent('deny')).toEqual({ error: 'access_denied', state: 's' });
  const { code } = await consent('allow');
  for (const wrong of [
    { code_verifier: 'w'.repeat(43) },
    { client_id: other.client_id },
    { redirect_uri: 'helper://other' },
  ])
    expect((await redeem(code, wrong)).error).toBe('invalid_grant');
  const client = await overHttp(url, (await redeem(code)).access_token);
  expect((await redeem(code)).error).toBe('invalid_grant');
  await expect(client.ping()).rejects.toThrow('token-required');

  const whileOpen = await overHttp(url, (await redeem((await consent('allow')).code)).access_token);
  w.json(['user', 'add', 'ada']);
  await expect(whileOpen.ping()).rejects.toThrow('token-required');
});

test('single sign-on takes only verified addresses of allowed domains, once they are approved', async (context) => {
  const w = new World().init();
  const host = await listen();
  const issuer = host.url.replace('127.0.0.1', 'localhost');
  w.commit({
    'access.yaml': `sso: {name: Work, issuer: "${issuer}", client_id: daybook, secret_ref: SSO, allowed_domains: [Work.example]}\n`,
  });
  const { url } = await serve(w, [], { env: { DAYBOOK_SECRET_SSO: 'not so secret' } });
  const people = {
    ada: { email: 'Ada@work.example', email_verified: true, name: 'Ada' },
    heir: { email: 'ada@work.example', email_verified: true },
    unverified: { email: 'eve@work.example', email_verified: false },
    outsider: { email: 'eve@notwork.example', email_verified: true },
  };
  const provider = new Provider(issuer, {
    clients: [
      { client_id: 'daybook', client_secret: 'not so secret', redirect_uris: [`${url}auth/callback`] },
    ],
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    features: { devInteractions: { enabled: false } },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
  });
  let accountId;
  host.on('request', async (incoming, response) => {
    if (!incoming.url.startsWith('/interaction/')) return provider.callback()(incoming, response);
    const grant = new provider.Grant({ accountId, clientId: 'daybook' });
    grant.addOIDCScope('openid email profile');
    await provider.interactionFinished(incoming, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  });
  const page = await openTab(context);
  async function signOn(person) {
    accountId = person;
    await page.context().clearCookies();
    await page.goto(`${url}account/`);
    await page.getByRole('link', { name: 'Log in with Work' }).click();
    await page.waitForURL(/auth\/callback|account\/$/);
    return page.locator('main').innerText();
  }

  expect(await signOn('unverified')).toContain('has not verified');
  expect(await signOn('outsider')).toContain('allowed domain');
  expect(await signOn('ada')).toContain('waiting for approval');
  expect(w.json(['user', 'list']).users).toMatchObject([
    { id: 'admin' },
    { id: 'ada@work.example', name: 'Ada', role: 'user', approved: false },
  ]);
  w.json(['user', 'approve', 'ada@work.example']);
  expect(await signOn('heir')).toContain('another account');
  expect(await signOn('ada')).toContain('Personal access tokens');

  // Two tabs begin a login before either has finished, and each comes back to its own place.
  await page.context().clearCookies();
  const begun = [];
  for (const place of ['runs/#first', 'costs/#second']) {
    await page.goto(url + place);
    const address = await page.getByRole('link', { name: 'Log in with Work' }).evaluate(({ href }) => href);
    begun.push([place, (await page.request.get(address, { maxRedirects: 0 })).headers().location]);
  }
  for (const [place, atProvider] of begun) {
    await page.goto(atProvider);
    expect(page.url()).toBe(url + place);
  }
  await page.goto(`${url}auth/callback?code=made-up&state=made-up`);
  expect(await page.locator('main').innerText()).toContain('out of date');
  expect(page.problems.splice(0).filter((problem) => !/status of 403/.test(problem))).toEqual([]);
});

test("at Google, an address at work counts only if the account is the company's", () => {
  const sso = { issuer: 'https://accounts.google.com', allowed_domains: ['work.example'] };
  const claims = { email: 'ada@work.example', email_verified: true };
  expect(() => allowedAddress(sso, claims)).toThrow('allowed domain');
  expect(allowedAddress(sso, { ...claims, hd: 'work.example' })).toBe('ada@work.example');
});

// The others call tools, prompts and resources that only the suite's own server has.
const SCENARIOS = [
  'server-initialize',
  'ping',
  'tools-list',
  'tools-call-error',
  'resources-list',
  'completion-complete',
  'server-sse-multiple-streams',
  'dns-rebinding-protection',
];

test("the protocol's conformance scenarios pass", async (context) => {
  const installed = process.env.DAYBOOK_TEST_AGENTS ?? '';
  const suite = requireProgram(context, 'conformance', 'export DAYBOOK_TEST_AGENTS="$(.ci/install-agents)"', [
    installed,
  ]);
  const w = new World().init();
  const { token } = w.json(['token', 'create', 'suite']);
  const { url } = await serve(w);
  // The suite sends no token, so this adds one and changes nothing else.
  const proxy = await listen((incoming, response) => {
    const options = {
      method: incoming.method,
      headers: { ...incoming.headers, authorization: `Bearer ${token}` },
    };
    incoming.pipe(
      request(new URL(incoming.url, url), options, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  });
  for (const scenario of SCENARIOS) {
    const run = w.spawn(`${installed}/node22`, [
      suite,
      'server',
      '--url',
      `${proxy.url}/mcp`,
      '--scenario',
      scenario,
    ]);
    expect(await run.done, run.stdout + run.stderr).toBe(0);
    expect(run.stdout, scenario).toMatch(/ 0 failed/);
  }
});
