// Texts go without a parse_mode, so nothing in them is markup.
import { type Json, type JsonObject, tryParseJson } from '../../../../store/base/json.js';
import { numberOf, objectOf, objectsOf, shownText } from '../../../../store/transcripts/values.js';
import { isSameSecret } from '../../../base/same-secret.js';
import { type Answer, callService } from '../../../base/service-call.js';
import { bodyOf, type ChannelEvent } from '../channel.js';
import { type Connection, inPieces, type Module, pick, refusal } from '../module.js';

const LONGEST_TEXT = 4096;
const POLL_SECONDS = 30;

const secondsToWait = ({ json }: Answer) => numberOf(objectOf(objectOf(json).parameters).retry_after);

async function callBot(
  { config, secrets, signal }: Connection<'telegram'>,
  method: string,
  json: JsonObject = {},
): Promise<Json | undefined> {
  const url = `${config.base_url.replace(/\/+$/, '')}/bot${secrets.bot_token}/${method}`;
  // A long poll over a connection that has died would never end.
  const patience = AbortSignal.any([signal, AbortSignal.timeout(5 * POLL_SECONDS * 1000)]);
  const answer = await callService({ url, method: 'POST', json }, { signal: patience, secondsToWait });
  const { ok, result, description = String(answer.status) } = objectOf(answer.json);
  if (ok) return result;
  throw refusal(
    'Telegram',
    shownText(description),
    answer.status === 409
      ? 'Only one engine can poll a bot, and only while it has no webhook.'
      : 'Check the arguments and the token.',
    { retryable: answer.status >= 500 },
  );
}

function eventOf({ update_id, message: given }: JsonObject): ChannelEvent | undefined {
  const { message_id, message_thread_id, is_topic_message, text, caption, ...message } = objectOf(given);
  const from = objectOf(message.from);
  const chat = objectOf(message.chat);
  if (!(text ?? caption) || from.is_bot) return undefined;
  const thread = is_topic_message ? shownText(message_thread_id) : '';
  const ids = {
    user: shownText(from.id),
    channel_id: shownText(chat.id),
    ts: shownText(message_id),
    event_id: shownText(update_id),
  };
  return {
    subtype: 'message',
    key: `${ids.channel_id} ${ids.ts}`,
    thread,
    payload: { ...ids, text: text ?? caption, thread, is_dm: chat.type === 'private' },
  };
}

const CHAT = { 'channel*': "The chat's id." };
const MESSAGE = { ...CHAT, 'ts*': "The message's id." };

export const telegram: Module<'telegram'> = {
  operations: {
    send_message: {
      description: 'Sends a message, in several if it is long.',
      args: {
        ...CHAT,
        'text*': 'The message.',
        thread_ts: 'The topic of a forum.',
        reply_to: 'The id of the message to answer.',
      },
      destructive: true,
      async run({ channel, text = '', thread_ts, reply_to }, bot) {
        const place = {
          chat_id: channel,
          message_thread_id: Number(thread_ts) || undefined,
          reply_parameters: reply_to ? { message_id: Number(reply_to) } : undefined,
        };
        const sent = [];
        for (const piece of inPieces(text, LONGEST_TEXT))
          sent.push(objectOf(await callBot(bot, 'sendMessage', { ...place, text: piece })));
        return { ts: shownText(sent[0]?.message_id), channel };
      },
    },
    update_message: {
      description: "Replaces a message's text.",
      args: { ...MESSAGE, 'text*': 'The message.' },
      destructive: true,
      run: ({ channel, ts, text }, bot) =>
        callBot(bot, 'editMessageText', { chat_id: channel, message_id: Number(ts), text }).then(() => ({
          ts,
          channel,
        })),
    },
    add_reaction: {
      description: 'Adds a reaction.',
      args: { ...MESSAGE, 'emoji*': 'Such as 👍.' },
      destructive: true,
      run: ({ channel, ts, emoji }, bot) =>
        callBot(bot, 'setMessageReaction', {
          chat_id: channel,
          message_id: Number(ts),
          reaction: [{ type: 'emoji', emoji }],
        }).then(() => ({ ts, channel })),
    },
    get_chat: {
      description: "A chat's type and title.",
      args: CHAT,
      destructive: false,
      run: async ({ channel }, bot) =>
        pick(
          objectOf(await callBot(bot, 'getChat', { chat_id: channel })),
          'id type title username description',
        ),
    },
  },
  check: async (bot) => ({ account: shownText(objectOf(await callBot(bot, 'getMe')).username), locked: {} }),
  channel: {
    listens: ({ webhook_secret }) => !webhook_secret,
    async listen(bot, hear) {
      // Asking for a later offset is what confirms an update.
      for (let offset: number | undefined; ;) {
        for (const update of objectsOf(
          await callBot(bot, 'getUpdates', { offset, timeout: POLL_SECONDS, allowed_updates: ['message'] }),
        )) {
          if (!(await hear(eventOf(bodyOf(update))))) return;
          offset = Number(update.update_id) + 1;
        }
      }
    },
    receive: ({ secrets: { webhook_secret } }, { headers, body }) =>
      webhook_secret && isSameSecret(headers['X-Telegram-Bot-Api-Secret-Token'], webhook_secret)
        ? { event: eventOf(bodyOf(tryParseJson(body.toString()))) }
        : undefined,
    async isInGroup(bot, user, chat_id) {
      const { status, is_member } = objectOf(
        await callBot(bot, 'getChatMember', { chat_id, user_id: Number(user) }),
      );
      return is_member === true || ['creator', 'administrator', 'member'].includes(shownText(status));
    },
  },
};
