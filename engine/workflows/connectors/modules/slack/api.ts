import { messageOf } from '../../../../../store/base/errors.js';
import type { Json, JsonObject } from '../../../../../store/base/json.js';
import { objectOf, objectsOf, shownText, stringOf } from '../../../../../store/transcripts/values.js';
import { waitOutLimit } from '../../../../base/service-call.js';
import { type Connection, refusal } from '../../module.js';

export type Slack = Connection<'slack'>;

const FIXES: Record<string, string> = {
  not_in_channel: 'Invite the app to that channel.',
  channel_not_found: "Give the channel's id, and invite the app if it is private.",
  missing_scope: 'Add that scope to the app, and install it again.',
  invalid_auth: 'Check the secret that holds the token.',
};

/** The package would retry for half an hour, and might post twice. */
export const clientOptions = ({ config }: Slack) => ({
  slackApiUrl: config.base_url.replace(/\/*$/, '/'),
  retryConfig: { retries: 0 },
  timeout: 30_000,
});

const ignore = () => undefined;
/** Errors are thrown as well, and stdout is not the package's to write on. */
export const SILENT = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  error: ignore,
  setLevel: ignore,
  setName: ignore,
  getLevel: () => 'error' as never,
};

export async function callSlack(slack: Slack, method: string, args: JsonObject = {}): Promise<JsonObject> {
  const { WebClient, WebAPIPlatformError, WebAPIRateLimitedError } = await import('@slack/web-api');
  const client = new WebClient(slack.secrets.bot_token, {
    ...clientOptions(slack),
    rejectRateLimitedCalls: true,
    logger: SILENT,
    fetch: (url, init) =>
      fetch(url, {
        ...init,
        signal: AbortSignal.any([slack.signal, ...(init?.signal ? [init.signal] : [])]),
      }),
  });
  for (let tries = 1; ; tries++) {
    try {
      return (await client.apiCall(method, args)) as unknown as JsonObject;
    } catch (error) {
      slack.signal.throwIfAborted();
      if (!(error instanceof WebAPIRateLimitedError)) {
        const {
          error: code = messageOf(error),
          needed,
          response_metadata,
        } = objectOf(error instanceof WebAPIPlatformError ? (error.data as unknown as Json) : undefined);
        const reason = [code, needed, objectOf(response_metadata).messages]
          .map(shownText)
          .filter(Boolean)
          .join(' ');
        throw refusal('Slack', reason, FIXES[shownText(code)] ?? 'Check the arguments.', {
          retryable: !(error instanceof WebAPIPlatformError),
        });
      }
      await waitOutLimit('Slack', error.retryAfter, tries, slack.signal);
    }
  }
}

/** A page may be short, or empty, and still have a next. */
export async function listSlack(
  slack: Slack,
  method: string,
  args: JsonObject,
  field: string,
  limit: number,
) {
  const items: JsonObject[] = [];
  let cursor: string | undefined;
  do {
    const page = await callSlack(slack, method, { ...args, cursor, limit: Math.min(limit, 200) });
    items.push(...objectsOf(page[field]));
    cursor = stringOf(objectOf(page.response_metadata).next_cursor);
  } while (cursor && items.length < limit);
  return { items: items.slice(0, limit), has_more: items.length > limit || cursor !== undefined };
}
