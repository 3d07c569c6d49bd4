// What Slack sends, over Socket Mode or the Events API.
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { type JsonObject, tryParseJson } from '../../../../../store/base/json.js';
import { objectOf, objectsOf, shownText, stringOf } from '../../../../../store/transcripts/values.js';
import { isSameSecret } from '../../../../base/same-secret.js';
import { bodyOf, type Channel, type ChannelEvent } from '../../channel.js';
import { pick } from '../../module.js';
import { callSlack, clientOptions, SILENT } from './api.js';
import { unescaped } from './text.js';

const FRESH_SECONDS = 300;
/** The others are edits, deletions, joins and the like. */
const SAID_BY_PEOPLE = [undefined, 'file_share', 'thread_broadcast', 'me_message'];

function fromEvent({ event_id, event: given }: JsonObject): ChannelEvent | undefined {
  const event = objectOf(given);
  const { type, user, channel, ts, thread_ts, item } = event;
  // An answer to a bot, this one included, could be answered for ever.
  if (event.bot_id || !SAID_BY_PEOPLE.includes(stringOf(event.subtype))) return undefined;
  if (type !== 'message' && type !== 'app_mention') {
    const payload = {
      ...event,
      event_id,
      channel_id: objectOf(item).channel ?? channel,
      ts: objectOf(item).ts ?? ts,
    };
    return { subtype: shownText(type), key: stringOf(event_id), payload };
  }
  const thread = shownText(thread_ts ?? ts);
  const is_dm = event.channel_type === 'im' || shownText(channel).startsWith('D');
  // A mention arrives twice, as both types and with two event ids.
  const key = `${shownText(channel)} ${shownText(ts)}`;
  return {
    subtype: type,
    key,
    thread,
    payload: {
      user,
      text: unescaped(shownText(event.text)),
      channel_id: channel,
      thread,
      ts,
      is_dm,
      event_id,
    },
  };
}

/** Undefined for what starts nothing. Slack sends only events again, and never a command or an interaction. */
function eventOf(body: JsonObject): ChannelEvent | undefined {
  if (body.type === 'event_callback') return fromEvent(body);
  const key = stringOf(body.trigger_id);
  const shared = pick(body, 'trigger_id response_url');
  if (body.command)
    return {
      subtype: 'command',
      key,
      comesOnce: true,
      payload: {
        ...shared,
        ...pick(body, 'command channel_id'),
        user: body.user_id,
        text: unescaped(shownText(body.text)),
      },
    };
  const [action = {}] = objectsOf(body.actions);
  const message = objectOf(body.message);
  const view = objectOf(body.view);
  const thread = stringOf(message.thread_ts ?? message.ts);
  const payload = {
    ...shared,
    user: objectOf(body.user).id,
    channel_id: objectOf(body.channel).id,
    thread,
    ts: message.ts,
    ...pick(action, 'action_id block_id'),
    value: action.value ?? objectOf(action.selected_option).value,
    callback_id: body.callback_id ?? view.callback_id,
    view_id: view.id,
    private_metadata: view.private_metadata,
    values: objectOf(view.state).values,
  };
  const subtype = body.type === 'block_actions' ? 'block_action' : stringOf(body.type);
  return subtype && body.user ? { subtype, key, comesOnce: true, thread, payload } : undefined;
}

export const slackChannel: Channel<'slack'> = {
  listens: ({ app_token }) => Boolean(app_token),

  async listen(slack, hear) {
    const { SocketModeClient } = await import('@slack/socket-mode');
    // The package throws past every caller when it fails to connect again, so that is left to the engine.
    const client = new SocketModeClient({
      appToken: slack.secrets.app_token ?? '',
      autoReconnectEnabled: false,
      logger: SILENT,
      clientOptions: clientOptions(slack),
    });
    const lost = new Promise((resolve) => client.once('disconnected', resolve));
    client.on('slack_event', ({ ack, body }: { ack: () => Promise<void>; body: JsonObject }) => {
      // What is not acknowledged, Slack sends again.
      void hear(eventOf(bodyOf(body)))
        .then((isTaken) => (isTaken ? ack() : undefined))
        .catch(() => undefined);
    });
    const stopped = once(slack.signal, 'abort');
    await Promise.race([client.start().then(() => lost), stopped]).finally(() => void client.disconnect());
  },

  receive({ secrets: { signing_secret } }, { headers, body }) {
    const time = headers['X-Slack-Request-Timestamp'] ?? '';
    const signature = createHmac('sha256', signing_secret ?? '')
      .update(`v0:${time}:`)
      .update(body)
      .digest('hex');
    const isFresh = Math.abs(Date.now() / 1000 - Number(time)) <= FRESH_SECONDS;
    if (!signing_secret || !isFresh || !isSameSecret(headers['X-Slack-Signature'], `v0=${signature}`))
      return undefined;
    const form = Object.fromEntries(new URLSearchParams(body.toString()));
    const content = bodyOf(tryParseJson(body.toString()) ?? tryParseJson(form.payload ?? '') ?? form);
    return content.type === 'url_verification'
      ? { reply: shownText(content.challenge) }
      : { event: eventOf(content) };
  },

  async isInGroup(slack, user, usergroup) {
    const { users } = await callSlack(slack, 'usergroups.users.list', { usergroup });
    return Array.isArray(users) && users.includes(user);
  },
};
