import type { Advice } from '../../../site/models/elements.js';
import type { ServedPage } from '../../../site/served.js';
import { DaybookError } from '../../../store/base/errors.js';
import { failure, type RequestContext } from '../http/request-context.js';

const TABS = { Account: 'account/', Tools: 'tools/' };
const ADMIN_TABS = {
  Live: 'admin/live/',
  Requests: 'admin/',
  Audit: 'admin/audit/',
  Users: 'admin/users/',
};

/** One of the pages under "Server". A failure among its advice makes the status 400. */
export function tabPage(
  context: RequestContext,
  tab: keyof typeof TABS | keyof typeof ADMIN_TABS,
  page: ServedPage,
  status?: number,
) {
  const tabs = Object.entries({ ...TABS, ...(context.user?.role === 'admin' && ADMIN_TABS) });
  const hasFailed = context.request.method === 'POST' && page.advice?.[0]?.tone === 'failed';
  return context.page(
    { ...page, tabs: tabs.map(([text, to]) => ({ text, to, current: text === tab })) },
    hasFailed ? 400 : status,
  );
}

/** Does what a form asks, and shows `page` with the outcome. */
export const formHandler =
  (
    act: (context: RequestContext) => Advice | Promise<Advice>,
    page: (context: RequestContext, outcome: Advice) => Promise<void>,
  ) =>
  async (context: RequestContext) => {
    const outcome = await Promise.resolve(context)
      .then(act)
      .catch((error) => {
        if (error instanceof DaybookError) return failure(error.message, error.fix);
        throw error;
      });
    await page(context, outcome);
  };

export const done = (title: string, text = '', ...commands: string[]): Advice => ({
  title,
  text,
  commands,
  tone: 'passed',
});
