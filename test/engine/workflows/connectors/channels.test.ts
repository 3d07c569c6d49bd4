import { createHmac } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { escapedBlocks, escapedText } from '../../../../engine/workflows/connectors/modules/slack/text.js';
import { matchesEvent } from '../../../../engine/workflows/triggers/channel.js';
import { packagePath } from '../../../../store/base/package.js';
import { serve } from '../../../support/server.js';
import { startService } from '../../../support/services/service.mjs';
import { messageEvent, SLACK_ENV, startSlack, until } from '../../../support/services/slack.mjs';
import { ClaudeSession } from '../../../support/transcripts.js';
import { eventually, Workshop } from '../../../support/workflows.js';

const echo = (channel) => [
  {
    id: 'say',
    type: 'channel',
    channel,
    op: 'send_message',
    args: { channel: '{{.Event.Payload.channel_id}}', text: '{{.Event.Payload.text}}' },
  },
];

async function withSlack(secrets, methods = {}) {
  const slack = await startSlack(methods);
  onTestFinished(slack.close);
  const w = new Workshop().init();
  Object.assign(w.env, SLACK_ENV, { DAYBOOK_SECRET_SIGN: 'signing words' });
  w.commit({
    'connectors/slack.yaml': `module: slack\nconfig: {base_url: "${slack.url}"}\nsecrets: {bot_token: BOT, ${secrets}}\n`,
  });
  return Object.assign(w, { slack, texts: () => slack.calls('chat.postMessage').map(({ text }) => text) });
}

test.for([
  ['{{.a}}', '<!channel> <@U1> a & b', '&lt;!channel&gt; &lt;@U1&gt; a &amp; b'],
  ['<!here> {{.a}}', '<!here> <!everyone>', '<!here> &lt;!everyone&gt;'],
  [
    '<{{.url}}|see>',
    '<https://a.example/?b&c|see> <!channel|see>',
    '<https://a.example/?b&amp;c|see> &lt;!channel|see&gt;',
  ],
  ['<!{{.who}}>', '<!channel>', '&lt;!channel&gt;'],
])('written as %j, %j is sent as text', ([authored, text, sent]) => {
  expect(escapedText(text, authored)).toBe(sent);
});

test('blocks cannot mention a channel either', () => {
  expect(
    escapedBlocks(
      [
        { fields: [{ type: 'mrkdwn', text: '@here <!here>' }] },
        { elements: [{ type: 'broadcast', range: 'here' }] },
      ],
      '{{.blocks}}',
    ),
  ).toEqual([
    { fields: [{ type: 'mrkdwn', text: '@here &lt;!here&gt;', verbatim: true }] },
    { elements: [{ type: 'text', text: '@broadcast' }] },
  ]);
});

test.for([
  [{ match: { user: ['U1', 'U2'], is_dm: false, count: 3, text_contains: 'ell', thread: '' } }, true],
  [{ match: { user: '[{"id": "U2", "name": "U1"}]' } }, false],
  [{ match: { user: 'U2', mode: 'all' } }, true],
  [{ match: { user: 'U2' }, match_enabled: false }, true],
  [{ target: 'C2' }, false],
  [{ event: 'command' }, false],
])('the trigger %j', ([trigger, matches]) => {
  const payload = { user: 'U1', is_dm: false, count: 3, text: 'Hello', channel_id: 'C1' };
  expect(
    matchesEvent({ match: {}, match_enabled: true, ...trigger }, 'slack', { subtype: 'message', payload }),
  ).toBe(matches);
});

test('Socket Mode starts one run for a message, only for the whitelist, and connects again', async () => {
  let isLimited = true;
  const w = await withSlack('app_token: APP', {
    'usergroups.users.list': () => ({ json: { ok: true, users: ['U1'] } }),
    'chat.postMessage': () =>
      isLimited ? ((isLimited = false), { status: 429, headers: { 'retry-after': '1' } }) : undefined,
  });
  w.define('echo', echo('slack'), {
    triggers: [{ type: 'channel', channel: '*', whitelist: { groups: ['S1'] } }],
  });
  const engine = w.start(['engine']);
  expect(await w.slack.send(messageEvent('Ev1', {}))).toMatchObject({ envelope_id: 'Ev1' });
  await w.slack.send(messageEvent('Ev1', {}));
  await w.slack.send(messageEvent('Ev2', { type: 'app_mention' }));
  await w.slack.send(messageEvent('Ev3', { ts: '3', bot_id: 'B1' }));
  await w.slack.send(messageEvent('Ev4', { ts: '4', user: 'U9' }));
  await w.slack.refresh();
  await w.slack.send(messageEvent('Ev5', { ts: '5', text: '<!channel> again' }));
  await until(() => w.texts().length === 3);
  engine.child.kill();
  expect([await engine.done, w.texts(), w.statuses()]).toEqual([
    0,
    ['Hello', 'Hello', '&lt;!channel&gt; again'],
    ['success', 'success'],
  ]);
});

test("the Events API takes only what Slack has just signed, and Slack's refusals are explained", async () => {
  const w = await withSlack('signing_secret: SIGN', {
    'chat.postMessage': () => ({ json: { ok: false, error: 'not_in_channel' } }),
    'auth.test': () => ({
      headers: { 'x-oauth-scopes': 'chat:write, im:history' },
      json: { ok: true, user: 'bot', team: 'Team' },
    }),
    'conversations.history': ({ cursor }) => ({
      json: {
        ok: true,
        messages: cursor ? [{ text: 'a &amp; b' }] : [],
        response_metadata: { next_cursor: cursor ? '' : 'on' },
      },
    }),
  });
  w.define('echo', echo('slack'), { triggers: [{ type: 'channel', channel: 'slack', event: 'command' }] });
  const { url } = await serve(w, ['--engine']);
  function post(body, { age = 0, secret = 'signing words' } = {}) {
    const time = Math.floor(Date.now() / 1000) - age;
    const headers = {
      'x-slack-request-timestamp': time,
      'x-slack-signature': `v0=${createHmac('sha256', secret).update(`v0:${time}:${body}`).digest('hex')}`,
    };
    return fetch(`${url}hooks/channels/slack`, { method: 'POST', body, headers });
  }
  expect(await (await post('{"type":"url_verification","challenge":"abc"}')).text()).toBe('abc');
  const command = 'command=%2Fecho&text=Hi&channel_id=C1&user_id=U1&trigger_id=1';
  const answers = await Promise.all(
    [{ age: 400 }, { secret: 'other' }, {}, {}].map((options) => post(command, options)),
  );
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 200, 200]);
  await until(() => w.texts().length > 0);
  expect((await w.later(['connector', 'call', 'slack', 'read_history', 'channel=C1'])).result.items).toEqual([
    { text: 'a & b' },
  ]);
  await eventually(() =>
    expect(w.runs()).toMatchObject([{ error: expect.stringContaining('Invite the app') }]),
  );
  const { operations } = await w.later(['connector', 'test', 'slack']);
  expect(operations.filter(({ locked }) => locked).map(({ name }) => name)).toEqual([
    'add_reaction',
    'open_dm',
    'list_channels',
  ]);
});

test('Telegram is polled, an update is confirmed once it is safe, and a long answer is split', async () => {
  const text = `${'a'.repeat(4095)}😀`;
  const failures = [
    { status: 409, json: { ok: false, description: 'Conflict' } },
    { status: 429, json: { ok: false, parameters: { retry_after: 1 } } },
  ];
  const bot = await startService(async ({ path, body }) => {
    if (path.endsWith('/sendMessage')) return { json: { ok: true, result: { message_id: 9 } } };
    if (body.offset) await sleep(500);
    return (
      failures.shift() ?? {
        json: {
          ok: true,
          result:
            body.offset > 40
              ? []
              : [{ update_id: 40, message: { message_id: 1, text, from: { id: 5 }, chat: { id: -7 } } }],
        },
      }
    );
  });
  onTestFinished(bot.close);
  const w = new Workshop().init();
  w.commit({
    'connectors/telegram.yaml': `module: telegram\nconfig: {base_url: "${bot.url}"}\nsecrets: {bot_token: BOT}\n`,
  });
  w.define('echo', echo('telegram'), {
    triggers: [{ type: 'channel', channel: 'telegram', whitelist: { users: [5] } }],
  });
  const engine = w.start(['engine'], { env: { DAYBOOK_SECRET_BOT: '1:made-up' } });
  const sent = () =>
    bot.requests.filter(({ path }) => path === '/bot1:made-up/sendMessage').map(({ body }) => body);
  await until(() => sent().length === 2 && bot.requests.some(({ body }) => body.offset === 41));
  expect(sent()).toEqual([
    { chat_id: '-7', text: 'a'.repeat(4095) },
    { chat_id: '-7', text: '😀' },
  ]);
  expect(engine.stderr).toMatch(/^(?![^]*made-up)[^]*Only one engine can poll/);
});

test("the starter digest posts the week's sessions, as text", async () => {
  const w = await withSlack('');
  const workflow = fs.readFileSync(
    packagePath('content/starter/workflows/weekly-digest/workflow.yaml'),
    'utf8',
  );
  w.commit({
    'workflows/weekly-digest/workflow.yaml': workflow,
    'workflows/weekly-digest/env.yaml': 'CHANNEL: C1\n',
  });
  const start = new Date(Date.now() - 3_600_000).toISOString();
  w.daybook([
    'import',
    new ClaudeSession({ start }).prompt('Tell <!channel> about the tax').answer('Told.').write(w.home),
  ]);
  expect(await w.start(['run', 'weekly-digest']).done).toBe(0);
  expect(w.texts()).toEqual([
    expect.stringMatching(/1 session[^]*Tell &lt;!channel&gt; about the tax[^]*Told\./),
  ]);
});
