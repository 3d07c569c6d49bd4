import type { RequestContext, ServedPage } from '../http/request-context.js';

const TABS = { Account: 'account/', Tools: 'tools/' };
const ADMIN_TABS = {
  Live: 'admin/live/',
  Requests: 'admin/',
  Audit: 'admin/audit/',
  Users: 'admin/users/',
};

/** For the pages that show what no commit records, such as tokens and requests. */
export const REFRESH_MS = 2000;

/** One of the pages under "Server". A form's outcome that is a failure makes the status 400. */
export function tabPage(
  context: RequestContext,
  tab: keyof typeof TABS | keyof typeof ADMIN_TABS,
  page: ServedPage,
  status?: number,
) {
  const tabs = Object.entries({ ...TABS, ...(context.user?.role === 'admin' && ADMIN_TABS) });
  return context.page(
    { ...page, tabs: tabs.map(([text, to]) => ({ text, to, current: text === tab })) },
    page.outcome?.tone === 'failed' ? 400 : status,
  );
}
