// The explorer's pages that exist as files, and the facts from which a browser answers any other question.
import { profileFacts } from '../../store/queries/for-site.js';
import { groupFacts } from '../../store/queries/totals/facts.js';
import { addMonths, daysOf } from '../../store/queries/totals/periods.js';
import { fingerprint, type Part, partOf, type Site, type SiteFile } from '../page.js';
import { paths } from '../paths.js';
import { calendarParts } from './calendar.js';
import type { Contents } from './contents.js';
import { addressOf, MONTH_LISTS, RECENT_PERIODS } from './explorer/address.js';
import { answerTo } from './explorer/answer.js';
import { PAGE_ROWS } from './explorer/list.js';
import { toProfileFile } from './explorer/profile-file.js';
import { EVERYTHING, type Question } from './explorer/question.js';
import type { Usage } from './explorer/usage.js';
import { advicePage, NO_SESSIONS } from './notices.js';
import { readUsage } from './read-usage.js';

function pageOf(question: Question, usage: Usage): SiteFile {
  const answer = answerTo(question, usage);
  return {
    path: addressOf(question, usage.index),
    page: { view: 'Costs', title: answer.title, props: { answer } },
  };
}

/** A month's page, and every page of its lists. They show nothing of later months but their names. */
function monthPart(month: string, all: Usage): Part {
  const { months, pricesAsOf } = all.index;
  const before = addMonths(month, -1);
  return {
    key: paths.month(month),
    revision: fingerprint([months[month], months[before], Object.keys(months), pricesAsOf]),
    *files() {
      const factsOf = (month: string) => all.facts.filter(({ day }) => day?.startsWith(month));
      const own = factsOf(month);
      const usage = { ...all, facts: [...factsOf(before), ...own] };
      const question = { ...EVERYTHING, period: daysOf(month, 'month') };
      yield pageOf(question, usage);
      for (const by of MONTH_LISTS) {
        const pages = Math.ceil(groupFacts(own, [by]).length / PAGE_ROWS);
        for (let page = 1; page <= pages; page++) yield pageOf({ ...question, by: [by], page }, usage);
      }
    },
  };
}

/** It is apart from the month's other pages, which need not wait for the profiles of its sessions. */
function profilePart({ ledger, clock }: Site, month: string, usage: Usage): Part {
  const { months, pricesAsOf } = usage.index;
  return {
    key: paths.profileOfMonth(month),
    revision: fingerprint([months[month], months[addMonths(month, -1)], Object.keys(months), pricesAsOf]),
    async *files() {
      const profile = await profileFacts(ledger, { month, timezone: clock.timezone });
      yield pageOf({ ...EVERYTHING, period: daysOf(month, 'month'), show: 'profile' }, { ...usage, profile });
      yield { path: paths.profileFactsOf(month), content: JSON.stringify(toProfileFile(profile)) };
    },
  };
}

export async function costParts(site: Site, contents: Contents): Promise<Part[]> {
  const usage = await readUsage(site, contents);
  const data = usage.files.map(({ path, content, revision }): Part => ({
    key: path,
    revision,
    files: () => [{ path, content }],
  }));
  if (usage.facts.length === 0)
    return [partOf({ path: paths.costs, page: advicePage('Costs', NO_SESSIONS) }), ...data];
  const questions = [EVERYTHING, ...RECENT_PERIODS.map((last) => ({ ...EVERYTHING, period: { last } }))];
  return [
    ...questions.map((question) => ({
      key: addressOf(question, usage.index),
      revision: fingerprint(usage.index),
      files: () => [pageOf(question, usage)],
    })),
    ...Object.keys(usage.index.months).flatMap((month) => [
      monthPart(month, usage),
      profilePart(site, month, usage),
    ]),
    ...calendarParts(usage),
    ...data,
  ];
}
