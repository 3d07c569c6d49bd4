import { MAX_PAGE_SIZE } from '../../../store/base/limits.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { search } from '../../../store/queries/search.js';
import type { SessionFilter } from '../../../store/queries/session-filter.js';
import { listSessions } from '../../../store/queries/sessions.js';
import { stats } from '../../../store/queries/stats.js';
import type { Grouping } from '../../../store/queries/totals/facts.js';
import { sessionsQueryFields } from '../../../store/records/workflows/rendered-fields.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import type { RunNode } from './node.js';

export const runSessionsQuery: RunNode<'sessions_query'> = async (node, { ledger, data }) => {
  const rendered = Object.entries(sessionsQueryFields(node)).flatMap(([field, template = '']) => {
    const value = renderTemplate(template, data).trim();
    return value ? [[field, value] as const] : [];
  });
  const { search: query, ...given } = Object.fromEntries(rendered);
  const filter = { ...given, names: query ? await namesMatching(ledger, query, given) : undefined };
  const { sessions } = await listSessions(ledger, { ...filter, limit: node.limit || undefined });
  const by = node.by ? (node.by.split(',').map((name) => name.trim()) as Grouping[]) : undefined;
  return { sessions, stats: await stats(ledger, { ...filter, by }) };
};

async function namesMatching(ledger: Ledger, query: string, filter: SessionFilter) {
  const names = new Set<string>();
  let cursor: string | undefined;
  do {
    const page = await search(ledger, { ...filter, query, cursor, limit: MAX_PAGE_SIZE });
    for (const { session } of page.hits) names.add(session);
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
  return [...names];
}
