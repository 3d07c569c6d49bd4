import { usageError } from '../../../../store/base/errors.js';
import type { Json, JsonObject } from '../../../../store/base/json.js';
import { objectOf, objectsOf, shownText } from '../../../../store/transcripts/values.js';
import { type Answer, callService, retryAfterOf } from '../../../base/service-call.js';
import {
  type Args,
  type Connection,
  jsonArgument,
  LIMIT,
  limitArgument,
  type Module,
  type Operation,
  pick,
  refusal,
} from '../module.js';

type GitHub = Connection<'github'>;

const SECONDARY_LIMIT_SECONDS = 60;

/** GitHub answers 403 or 429 for both of its limits, and 403 for much else. */
function secondsToWait(answer: Answer) {
  const { status, headers, text } = answer;
  if (status !== 403 && status !== 429) return undefined;
  const reset =
    headers['X-Ratelimit-Remaining'] === '0'
      ? Number(headers['X-Ratelimit-Reset']) - Date.now() / 1000
      : undefined;
  return (
    retryAfterOf(answer) ??
    reset ??
    (status === 429 || /rate limit/i.test(text) ? SECONDARY_LIMIT_SECONDS : undefined)
  );
}

async function send({ secrets, signal }: GitHub, url: string, method = 'GET', json?: Json) {
  const headers = {
    Accept: 'application/vnd.github+json',
    'X-GitHub-Api-Version': '2022-11-28',
    Authorization: `Bearer ${secrets.token}`,
  };
  const answer = await callService({ url, method, headers, json }, { signal, secondsToWait });
  if (answer.status < 300) return answer;
  const { message = '', errors } = objectOf(answer.json);
  const fix =
    answer.status === 404
      ? 'GitHub says the same of a private repository that the token cannot see.'
      : "Check the arguments and the token's permissions.";
  throw refusal('GitHub', `${answer.status} ${shownText(message)} ${shownText(errors)}`.trim(), fix);
}

const baseOf = ({ config }: GitHub) => config.base_url.replace(/\/+$/, '');

function urlOf(connection: GitHub, path: string, { repo = connection.config.repo ?? '', number = '' }: Args) {
  if (!/^[\w-]+\/(?!\.+$)[\w.-]+$/.test(repo))
    throw usageError(`"${repo}" is not a repository.`, 'Give "repo" as owner/name.');
  if (path.includes('#') && !/^#?\d+$/.test(number))
    throw usageError(`"${number}" is not a number.`, 'Correct "number".');
  return `${baseOf(connection)}/repos/${repo}${path.replace('#', number.replace('#', ''))}`;
}

const brief =
  (fields: string) =>
  (item: JsonObject): JsonObject => ({
    ...pick(item, fields),
    user: objectOf(item.user).login,
    ...(item.labels && { labels: objectsOf(item.labels).map(({ name }) => name ?? '') }),
    ...(item.head && { head: objectOf(item.head).ref, base: objectOf(item.base).ref }),
  });
const ISSUE = brief('number title state body html_url draft merged_at created_at updated_at');
const COMMENT = brief('id body html_url created_at');
const FILE = brief('filename status additions deletions patch');

const REPO = { repo: "As owner/name; by default, the connector's own." };
const NUMBER = { 'number*': 'The number of the issue or pull request.' };
const STATE = { state: 'open (the default), closed or all.' };
const LABELS = { labels: 'Names, with commas between them.' };

const argsFor = (path: string, more: Args) =>
  ({ ...REPO, ...(path.includes('#') && NUMBER), ...more }) as Record<string, string>;

const lister = (
  description: string,
  path: string,
  shown: typeof ISSUE,
  filters: Args = {},
): Operation<'github'> => ({
  description,
  args: argsFor(path, { ...filters, ...LIMIT }),
  destructive: false,
  async run(args, connection) {
    const limit = limitArgument(args.limit);
    const query = new URLSearchParams(
      Object.keys(filters).flatMap((name) => (args[name] ? [[name, args[name]] as [string, string]] : [])),
    );
    const items: JsonObject[] = [];
    let url: string | undefined = `${urlOf(connection, path, args)}?per_page=100&${query.toString()}`;
    // The token goes only where the first page came from.
    while (url?.startsWith(`${baseOf(connection)}/`) && items.length < limit) {
      const { json, headers }: Answer = await send(connection, url);
      // Every pull request is also an issue there.
      items.push(...objectsOf(json).filter(({ pull_request }) => !pull_request));
      url = /<([^>]+)>; *rel="next"/.exec(headers.Link ?? '')?.[1];
    }
    return { items: items.slice(0, limit).map(shown), has_more: items.length > limit || url !== undefined };
  },
});

function bodyOf({ repo, number, labels, draft, ...texts }: Args): JsonObject {
  const list = labels?.startsWith('[')
    ? jsonArgument('labels', labels)
    : labels?.split(',').map((label) => label.trim());
  return { ...texts, labels: list, draft: draft === undefined ? undefined : draft === 'true' };
}

const single = (
  description: string,
  method: string,
  path: string,
  shown: typeof ISSUE,
  more: Args = {},
): Operation<'github'> => ({
  description,
  args: argsFor(path, more),
  destructive: method !== 'GET',
  run: async (args, connection) =>
    shown(
      objectOf(
        (
          await send(
            connection,
            urlOf(connection, path, args),
            method,
            method === 'GET' ? undefined : bodyOf(args),
          )
        ).json,
      ),
    ),
});

const TEXT = { 'title*': 'One line.', body: 'Markdown.' };

const operations = {
  list_issues: lister("A repository's issues, newest first.", '/issues', ISSUE, {
    ...STATE,
    ...LABELS,
    since: 'Only those updated since this time.',
  }),
  get_issue: single('One issue.', 'GET', '/issues/#', ISSUE),
  create_issue: single('Opens an issue.', 'POST', '/issues', ISSUE, { ...TEXT, ...LABELS }),
  update_issue: single('Changes or closes an issue.', 'PATCH', '/issues/#', ISSUE, {
    title: 'One line.',
    body: 'Markdown.',
    state: 'open or closed.',
    ...LABELS,
  }),
  list_comments: lister(
    'The comments on an issue or pull request, oldest first.',
    '/issues/#/comments',
    COMMENT,
  ),
  create_comment: single('Comments on an issue or pull request.', 'POST', '/issues/#/comments', COMMENT, {
    'body*': 'Markdown.',
  }),
  list_pull_requests: lister("A repository's pull requests, newest first.", '/pulls', ISSUE, {
    ...STATE,
    base: 'Only those into this branch.',
  }),
  get_pull_request: single('One pull request.', 'GET', '/pulls/#', ISSUE),
  list_pull_request_files: lister(
    'The files that a pull request changes, with their patches.',
    '/pulls/#/files',
    FILE,
  ),
  create_pull_request: single('Opens a pull request.', 'POST', '/pulls', ISSUE, {
    ...TEXT,
    'head*': 'The branch with the changes.',
    'base*': 'The branch to merge into.',
    draft: 'true or false.',
  }),
  merge_pull_request: single('Merges a pull request.', 'PUT', '/pulls/#/merge', brief('sha merged message'), {
    merge_method: 'merge, squash or rebase.',
    sha: 'The commit that its head must be at.',
  }),
};

export const github: Module<'github'> = {
  operations,
  async check(connection) {
    // An app's token has no user, so a repository is asked for where there is one.
    const { json, headers } = await send(
      connection,
      connection.config.repo ? urlOf(connection, '', {}) : `${baseOf(connection)}/user`,
    );
    const { login, full_name, permissions, archived } = objectOf(json);
    // Only a classic token tells its scopes.
    const lacksScope = !/\b(public_)?repo(,|$)/.test(headers['X-Oauth-Scopes'] ?? 'repo');
    const reason = lacksScope
      ? 'the token lacks the scope repo'
      : archived === true && 'the repository is archived';
    const locked: Record<string, string> =
      objectOf(permissions).push === false ? { merge_pull_request: 'the token may not push' } : {};
    for (const [name, { destructive }] of Object.entries(operations))
      if (destructive && reason) locked[name] = reason;
    return { account: shownText(login ?? full_name), locked };
  },
};
