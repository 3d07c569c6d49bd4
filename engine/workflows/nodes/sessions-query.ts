import { MAX_PAGE_SIZE } from '../../../store/base/limits.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { digest } from '../../../store/queries/digest.js';
import { AS_MARKDOWN, AS_TEXT, digestIn } from '../../../store/queries/exports/digest.js';
import { search } from '../../../store/queries/search.js';
import type { SessionFilter } from '../../../store/queries/session-filter.js';
import { listSessions } from '../../../store/queries/sessions.js';
import { stats } from '../../../store/queries/stats.js';
import type { Grouping } from '../../../store/queries/totals/facts.js';
import { digestFields, sessionsQueryFields } from '../../../store/records/workflows/rendered-fields.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import type { RunNode, NodeContext } from './node.js';

/** A field that renders as nothing is no filter. */
function renderFilter(fields: Record<string, string | undefined>, { data }: NodeContext) {
  const rendered = Object.entries(fields).map(
    ([field, template = '']) => [field, renderTemplate(template, data).trim()] as const,
  );
  return Object.fromEntries(rendered.filter(([, value]) => value));
}

export const runDigest: RunNode<'digest'> = async (node, context) => {
  const found = await digest(context.ledger, renderFilter(digestFields(node), context));
  const text = digestIn(AS_TEXT, found);
  return { ...found, text, result: text, markdown: digestIn(AS_MARKDOWN, found) };
};

export const runSessionsQuery: RunNode<'sessions_query'> = async (node, context) => {
  const { ledger } = context;
  const { search: query, ...given } = renderFilter(sessionsQueryFields(node), context);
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
