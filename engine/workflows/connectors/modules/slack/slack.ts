import { usageError } from '../../../../../store/base/errors.js';
import type { JsonObject } from '../../../../../store/base/json.js';
import { objectOf, shownText } from '../../../../../store/transcripts/values.js';
import { callService, retryAfterOf } from '../../../../base/service-call.js';
import {
  type Args,
  inPieces,
  jsonArgument,
  LIMIT,
  limitArgument,
  type Module,
  type Operation,
  pick,
  refusal,
} from '../../module.js';
import { callSlack, listSlack, type Slack } from './api.js';
import { slackChannel } from './events.js';
import { escapedBlocks, escapedText, unescaped } from './text.js';

/** Slack drops what passes 40,000 characters, and escaping makes a text up to five times as long. */
const PIECE_LENGTH = 8000;

/** Any one of `scopes` allows it. */
type SlackOperation = Operation<'slack'> & { scopes?: string[] };

function prepared({ text, blocks, view, ...rest }: Args, { authored = '' }: Slack): JsonObject {
  const structure = (name: string, json: string | undefined) =>
    escapedBlocks(jsonArgument(name, json), authored);
  return {
    ...rest,
    text: text && escapedText(text, authored),
    blocks: structure('blocks', blocks),
    view: structure('view', view),
  };
}

const writer = (
  description: string,
  method: string,
  args: Record<string, string>,
  scope?: string,
  fixed: JsonObject = {},
): SlackOperation => ({
  description,
  args,
  destructive: true,
  scopes: scope ? [scope] : undefined,
  async run(given, slack) {
    const { ts, message_ts, channel, view } = await callSlack(slack, method, {
      ...prepared(given, slack),
      ...fixed,
    });
    return {
      ts: ts ?? message_ts,
      channel: objectOf(channel).id ?? channel,
      view_id: objectOf(view).id,
      view_hash: objectOf(view).hash,
    };
  },
});

const messageOf = (message: JsonObject) => ({
  ...pick(message, 'ts user thread_ts reply_count'),
  text: unescaped(shownText(message.text)),
});

const lister = (
  description: string,
  method: string,
  args: Record<string, string>,
  field: 'messages' | 'channels',
  scopes: string[],
): SlackOperation => ({
  description,
  args: { ...args, ...LIMIT },
  destructive: false,
  scopes,
  async run({ limit, ...given }, slack) {
    const { items, has_more } = await listSlack(slack, method, given, field, limitArgument(limit));
    return {
      items: items.map((item) =>
        field === 'messages' ? messageOf(item) : pick(item, 'id name is_private is_member'),
      ),
      has_more,
    };
  },
});

const CHANNEL = { 'channel*': "The channel's id." };
const CONTENT = { text: 'The message.', blocks: 'Block Kit blocks, as JSON.' };
const THREAD = { thread_ts: 'The message to answer in a thread.' };
const VIEW = { 'view*': 'The view, as JSON.' };
const TRIGGER = { 'trigger_id*': "The event's own, which lasts three seconds." };
const HISTORY = ['channels:history', 'groups:history', 'im:history', 'mpim:history'];

const post = writer(
  'Posts a message.',
  'chat.postMessage',
  { ...CHANNEL, ...CONTENT, ...THREAD },
  'chat:write',
);
const openDm = writer(
  'Opens a direct conversation.',
  'conversations.open',
  { 'user*': "The user's id." },
  'im:write',
);
const react = writer(
  'Adds a reaction.',
  'reactions.add',
  { ...CHANNEL, 'ts*': 'The message.', 'emoji*': 'Such as eyes.' },
  'reactions:write',
);

const operations: Record<string, SlackOperation> = {
  send_message: {
    ...post,
    async run(args, slack) {
      const [text, ...rest] = args.blocks ? [args.text] : inPieces(args.text ?? '', PIECE_LENGTH);
      const first = await post.run({ ...args, text }, slack);
      for (const text of rest) await post.run({ ...args, text }, slack);
      return first;
    },
  },
  // Unless it is told not to, an update looks for names in the text.
  update_message: writer(
    'Replaces a message.',
    'chat.update',
    { ...CHANNEL, 'ts*': 'The message.', ...CONTENT },
    'chat:write',
    { parse: 'none' },
  ),
  send_ephemeral: writer(
    'Shows a message to one user.',
    'chat.postEphemeral',
    { ...CHANNEL, 'user*': "The user's id.", ...CONTENT, ...THREAD },
    'chat:write',
  ),
  add_reaction: {
    ...react,
    run: ({ channel, ts, emoji }, slack) =>
      react.run({ channel, timestamp: ts, name: emoji?.replace(/^:|:$/g, '') }, slack),
  },
  open_dm: { ...openDm, run: ({ user }, slack) => openDm.run({ users: user }, slack) },
  open_modal: writer('Opens a modal.', 'views.open', { ...TRIGGER, ...VIEW }),
  push_modal: writer('Puts a modal on top of another.', 'views.push', { ...TRIGGER, ...VIEW }),
  update_modal: writer('Replaces a modal.', 'views.update', {
    'view_id*': 'The modal.',
    ...VIEW,
    hash: 'Its `view_hash`, to refuse a stale update.',
  }),
  publish_home: writer("Replaces a user's Home tab.", 'views.publish', {
    'user_id*': "The user's id.",
    ...VIEW,
  }),
  respond_url: {
    description: 'Answers a command or an action.',
    args: {
      'response_url*': "The event's own.",
      ...CONTENT,
      response_type: 'ephemeral or in_channel.',
      replace_original: 'true or false.',
    },
    destructive: true,
    async run({ response_url: url = '', replace_original, ...args }, slack) {
      const origins = ['https://hooks.slack.com', new URL(slack.config.base_url).origin];
      if (!URL.canParse(url) || !origins.includes(new URL(url).origin))
        throw usageError('"response_url" is not an address of Slack.', "Pass the event's own.");
      const json = { ...prepared(args, slack), replace_original: replace_original === 'true' };
      const { status, text } = await callService(
        { url, method: 'POST', json },
        { ...slack, secondsToWait: (answer) => (answer.status === 429 ? retryAfterOf(answer) : undefined) },
      );
      if (status === 200) return { ok: true };
      throw refusal('Slack', `${status} ${text}`, 'Such an address works five times, for 30 minutes.');
    },
  },
  list_channels: lister("The workspace's public channels.", 'conversations.list', {}, 'channels', [
    'channels:read',
  ]),
  read_history: lister(
    "A channel's messages, newest first.",
    'conversations.history',
    { ...CHANNEL, oldest: 'Only those after this ts.' },
    'messages',
    HISTORY,
  ),
  read_thread: lister(
    "A thread's messages, oldest first.",
    'conversations.replies',
    { ...CHANNEL, 'ts*': 'Its first message.' },
    'messages',
    HISTORY,
  ),
};

export const slack: Module<'slack'> = {
  operations,
  channel: slackChannel,
  async check(connection) {
    const { user, team, response_metadata } = await callSlack(connection, 'auth.test');
    const { scopes: held } = objectOf(response_metadata);
    const lacking = Object.entries(operations).filter(
      ([, { scopes }]) => Array.isArray(held) && scopes?.every((scope) => !held.includes(scope)),
    );
    return {
      account: `${shownText(user)} in ${shownText(team)}`,
      locked: Object.fromEntries(
        lacking.map(([name, { scopes }]) => [name, `the token lacks the scope ${scopes?.[0]}`]),
      ),
    };
  },
};
