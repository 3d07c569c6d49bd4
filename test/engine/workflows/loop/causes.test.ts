// Every kind of cause gets its one run, whether or not the ledger has a remote.
import { createHmac } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { listRuns } from '../../../../store/queries/index.js';
import { nested } from '../../../support/hostile.js';
import { serve, Visitor } from '../../../support/server.js';
import { startService } from '../../../support/services/service.mjs';
import { messageEvent, SLACK_ENV, startSlack, until } from '../../../support/services/slack.mjs';
import { ClaudeSession } from '../../../support/transcripts.js';
import {
  end,
  eventually,
  linesOf,
  shell,
  untilExists,
  workflowFiles,
  Workshop,
} from '../../../support/workflows.js';
import { writeFile } from '../../../support/world.js';

const SECRET = 'signing words';
const COMMAND = 'command=%2Fask&text=Hi&channel_id=C1&user_id=U1&trigger_id=T1';
const CLICK = { type: 'block_actions', trigger_id: 'T2', user: { id: 'U1' }, actions: [{ action_id: 'go' }] };
const update = (id) => ({
  update_id: id,
  message: { message_id: id, text: 'Hi', from: { id: 5 }, chat: { id: 7 } },
});

const on = (id, trigger, nodes = [end('done')], more = {}) =>
  workflowFiles(id, nodes, { triggers: [trigger], ...more });
const channel = (name, event = undefined) => ({ type: 'channel', channel: name, event });

/** A ledger with Slack's Events API as the connector `slack`. */
async function withSlack(isShared, methods = {}) {
  const slack = await startSlack(methods);
  onTestFinished(slack.close);
  const w = isShared ? new Workshop().share('--no-engine') : new Workshop().init();
  Object.assign(w.env, SLACK_ENV, { DAYBOOK_SECRET_SIGN: SECRET, DAYBOOK_REMOTE_TIMEOUT: '200' });
  const slackFile = (secret) =>
    `module: slack\nconfig: {base_url: "${slack.url}"}\nsecrets: {bot_token: BOT, ${secret}}\n`;
  writeFile(w.path('ledger/connectors/slack.yaml'), slackFile('signing_secret: SIGN'));
  writeFile(w.path('ledger/connectors/socket.yaml'), slackFile('app_token: APP'));
  return Object.assign(w, { slack });
}

const post = async ({ url }, path, body, headers) =>
  (await new Visitor(url).send('POST', `hooks/${path}`, { body, headers })).status;

function fromSlack(server, content) {
  const body = typeof content === 'string' ? content : JSON.stringify(content);
  const time = Math.floor(Date.now() / 1000);
  const signature = createHmac('sha256', SECRET).update(`v0:${time}:${body}`).digest('hex');
  return post(server, 'channels/slack', body, {
    'x-slack-request-timestamp': time,
    'x-slack-signature': `v0=${signature}`,
  });
}

const outcomes = (runs) => runs.map(({ workflow_id, status }) => `${workflow_id} ${status}`).sort();

/** It reads in this process, which must stay free to answer as Slack. */
async function untilRecorded(w, expected) {
  const ledger = await w.open();
  await eventually(async () =>
    expect(outcomes((await listRuns(ledger, {})).runs)).toEqual(expected.toSorted()),
  );
}

async function stop(server) {
  server.child.kill('SIGTERM');
  expect(await server.done).toBe(0);
}

test.for([false, true])('each kind of cause starts one run (with a remote: %s)', async (isShared) => {
  const w = await withSlack(isShared);
  const bot = await startService(async ({ body }) => {
    if (body.offset) await sleep(500);
    return { json: { ok: true, result: body.offset ? [] : [update(1)] } };
  });
  onTestFinished(bot.close);
  const botFile = (more) =>
    `module: telegram\nconfig: {base_url: "${bot.url}"}\nsecrets: {bot_token: BOT${more}}\n`;
  const succeeding = {
    message: channel('slack', 'message'),
    command: channel('slack', 'command'),
    click: channel('slack', 'block_action'),
    'socket-message': channel('socket', 'message'),
    'socket-click': channel('socket', 'block_action'),
    polled: channel('polled'),
    telegram: channel('telegram'),
    github: { type: 'webhook', path: '/hooks/github', secret_ref: 'SIGN' },
    plain: { type: 'webhook', path: '/hooks/plain' },
    push: { type: 'push', paths: ['inbox/**'] },
    request: { type: 'manual' },
    session: { type: 'session', imported: true },
    handler: { type: 'error', source_workflow: 'failing' },
  };
  const timers = {
    cron: { type: 'cron', schedule: '0 3 * * *' },
    alarm: { type: 'schedule_at', at: new Date(Date.now() - 1000).toISOString() },
  };
  const files = Object.entries({ ...succeeding, ...timers }).map(([id, trigger]) => on(id, trigger));
  w.env.GIT_COMMITTER_DATE = new Date(Date.now() - 3 * 86_400_000).toISOString();
  w.push({
    ...Object.assign({}, ...files),
    ...on('failing', { type: 'manual' }, [shell('fail', 'exit 1')], {
      on_error: { trigger_workflow: 'handler' },
    }),
    ...on('reaction', channel('slack', 'reaction_added')),
    'connectors/polled.yaml': botFile(''),
    'connectors/telegram.yaml': botFile(', webhook_secret: SIGN'),
  });
  delete w.env.GIT_COMMITTER_DATE;
  w.daybook(['engine', '--once']);
  w.commit({
    'inbox/a.txt': 'a',
    'workflows/request/requests/a.yaml': 'n: 1',
    'workflows/failing/requests/a.yaml': '',
  });
  w.daybook(['import', new ClaudeSession().prompt('Start.').answer('Done.').write(w.home)]);

  const server = await serve(w, ['--engine']);
  const github = {
    'X-GitHub-Delivery': 'one',
    'X-Hub-Signature-256': `sha256=${createHmac('sha256', SECRET).update('{}').digest('hex')}`,
  };
  const deliver = () =>
    Promise.all([
      fromSlack(server, messageEvent('Ev1', {})),
      fromSlack(server, COMMAND),
      fromSlack(server, `payload=${encodeURIComponent(JSON.stringify(CLICK))}`),
      fromSlack(
        server,
        `{"type":"event_callback","event_id":"Ev2","event":{"type":"reaction_added","item":${nested(50_000)}}}`,
      ),
      post(server, 'channels/telegram', JSON.stringify(update(2)), {
        'X-Telegram-Bot-Api-Secret-Token': SECRET,
      }),
      post(server, 'github', '{}', github),
    ]);
  for (let times = 0; times < 2; times++) {
    expect(await deliver()).toEqual([200, 200, 200, 200, 200, 202]);
    await w.slack.send(messageEvent('Ev3', {}));
    await w.slack.send({ ...CLICK, event_id: 'envelope' });
  }
  expect(await post(server, 'plain', '')).toBe(202);

  const expected = [
    ...Object.keys({ ...succeeding, ...timers }).map((id) => `${id} success`),
    'failing failed',
    'reaction failed',
  ];
  await untilRecorded(w, expected);
  await stop(server);
  const runs = w.runs(isShared ? w.clone('fresh') : w.ledger);
  expect(outcomes(runs)).toEqual(expected.sort());
  expect(runs.find(({ workflow_id }) => workflow_id === 'reaction').error).toContain(
    'nests more than 64 levels',
  );
});

test('while the remote is held a modal opens, and acknowledged messages outlast a crash and a full queue', async () => {
  const w = await withSlack(true);
  const modal = {
    id: 'modal',
    type: 'channel',
    channel: 'slack',
    op: 'open_modal',
    args: { trigger_id: '{{.Event.Payload.trigger_id}}', view: '{"type": "modal"}' },
  };
  const tally = shell('tally', `echo "$TS" >> ${w.path('tally')}`, { env: { TS: '{{.Event.Payload.ts}}' } });
  w.push({
    ...on('modal', channel('slack', 'command'), [modal]),
    ...on('socket-modal', channel('socket'), [modal]),
    ...on('message', channel('slack', 'message'), [tally], { queue: { max_size: 1 } }),
  });
  const hook = writeFile(
    `${w.remote}/hooks/pre-receive`,
    `#!/bin/sh\ntouch ${w.path('held')}\n${untilExists(w.path('never'))}\n`,
  );
  fs.chmodSync(hook, 0o755);
  // So the engine's very first sync is held.
  w.commit({ 'notes.txt': 'Not yet pushed.' });
  const first = await serve(w, ['--engine']);
  await until(() => fs.existsSync(w.path('held')));
  const messages = ['1', '2', '3', '4'].map((ts) => messageEvent(`Ev${ts}`, { ts, text: 'two\u2028lines' }));
  for (const message of messages) expect(await fromSlack(first, message)).toBe(200);
  expect(await fromSlack(first, COMMAND)).toBe(200);
  await until(() => w.slack.calls('views.open').length === 1);
  await w.slack.send({ ...CLICK, event_id: 'envelope' });
  await until(() => w.slack.calls('views.open').length === 2);
  const journals = w.path('ledger/.git/daybook/journal');
  await eventually(() =>
    expect(w.exec('grep', ['-rho', 'workflow_completed', journals]).stdout.trim().split('\n')).toHaveLength(
      2,
    ),
  );
  expect(linesOf(w.path('tally'))).toEqual([]);
  await first.killGroup();
  fs.rmSync(hook);
  writeFile(w.path('never'), '');

  const second = await serve(w, ['--engine']);
  expect(await Promise.all([fromSlack(second, messages[0]), fromSlack(second, COMMAND)])).toEqual([200, 200]);
  const expected = [...messages.map(() => 'message success'), 'modal success', 'socket-modal success'];
  await untilRecorded(w, expected);
  await stop(second);
  expect(outcomes(w.runs(w.clone('fresh')))).toEqual(expected);
  expect(linesOf(w.path('tally'))).toEqual(['1', '2', '3', '4']);
  expect(w.slack.calls('views.open').map(({ trigger_id }) => trigger_id)).toEqual(['T1', 'T2']);
});

test('a message that reaches two engines runs once, and is not acknowledged while its whitelist cannot be read', async () => {
  let isDown = true;
  const w = await withSlack(true, {
    'usergroups.users.list': () => (isDown ? { status: 502 } : { json: { ok: true, users: ['U1'] } }),
  });
  w.push(
    on('message', { ...channel('slack'), whitelist: { groups: ['S1'] } }, [
      shell('tally', `echo ran >> ${w.path('tally')}`),
    ]),
  );
  const servers = await Promise.all(
    [w.ledger, w.clone('other')].map((ledger) => serve(w, ['--engine'], { ledger })),
  );
  const message = messageEvent('Ev1', {});
  expect(await fromSlack(servers[0], message)).toBe(503);
  isDown = false;
  expect(await Promise.all(servers.map((server) => fromSlack(server, message)))).toEqual([200, 200]);
  await untilRecorded(w, ['message success']);
  for (const server of servers) await stop(server);
  for (const ledger of [w.ledger, w.path('other')]) w.daybook(['engine', '--once'], { ledger });
  expect(linesOf(w.path('tally'))).toEqual(['ran']);
});
