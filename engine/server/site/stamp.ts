// What open pages poll: the commit that the site is at, and whatever keeps it from being up to date.
import { sep } from 'node:path';
import { LIVE_HEADER, type Notice, paths, type Stamp } from '../../../site/paths.js';
import type { DaybookError } from '../../../store/base/errors.js';
import type { RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';

/** The reason may name files and addresses of the server, so only admins get it. */
function noticeOf(
  context: RequestContext,
  title: string,
  { message, fix }: Pick<DaybookError, 'message' | 'fix'>,
): Notice {
  const reason = `${message}\n${fix}`.replaceAll(context.services.ledger.dir + sep, '');
  return { title, text: context.user?.role === 'admin' ? reason : 'An admin sees the reason here.' };
}

async function sendStamp(context: RequestContext) {
  const { site, search, fetcher } = context.services;
  const settings = await site.ledger.settingsProblem();
  const remote = fetcher?.problem;
  const stamp: Stamp = {
    ...(await site.version()),
    search: search.revision(),
    problems: [
      ...(settings
        ? [noticeOf(context, 'daybook.yaml is broken, so its earlier settings still apply', settings)]
        : []),
      ...(remote ? [noticeOf(context, 'The latest changes on the remote may be missing', remote)] : []),
    ],
    form_token: context.owner && context.formToken,
  };
  context.response.set(LIVE_HEADER, '1').json(stamp);
}

export const stampRoute: Route = { method: 'get', path: `/${paths.stamp}`, needs: 'user', handle: sendStamp };
