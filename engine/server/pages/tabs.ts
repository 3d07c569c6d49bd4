import type { Advice } from '../../../site/models/elements.js';
import type { ServedPage } from '../../../site/served.js';
import { DaybookError } from '../../../store/base/errors.js';
import { failure, type Visit } from '../visit.js';

const TABS = { Account: 'account/', Tools: 'tools/' };
const ADMIN_TABS = {
  Live: 'admin/live/',
  Requests: 'admin/',
  AccessLog: 'admin/audit/',
  Users: 'admin/users/',
};

/** One of the pages under "Server". A failure among its advice makes the status 400. */
export function tabPage(
  visit: Visit,
  tab: keyof typeof TABS | keyof typeof ADMIN_TABS,
  page: ServedPage,
  status?: number,
) {
  const tabs = Object.entries({ ...TABS, ...(visit.user?.role === 'admin' && ADMIN_TABS) });
  const hasFailed = visit.request.method === 'POST' && page.advice?.[0]?.tone === 'failed';
  return visit.page(
    { ...page, tabs: tabs.map(([text, to]) => ({ text, to, current: text === tab })) },
    hasFailed ? 400 : status,
  );
}

/** Does what a form asks, and shows `page` with the outcome. */
export const acting =
  (act: (visit: Visit) => Advice | Promise<Advice>, page: (visit: Visit, outcome: Advice) => Promise<void>) =>
  async (visit: Visit) => {
    const outcome = await Promise.resolve(visit)
      .then(act)
      .catch((error) => {
        if (error instanceof DaybookError) return failure(error.message, error.fix);
        throw error;
      });
    await page(visit, outcome);
  };

export const done = (title: string, text = '', ...commands: string[]): Advice => ({
  title,
  text,
  commands,
  tone: 'passed',
});
