// Sessions and runs as resources.
import { unescape } from 'node:querystring';
import * as z from 'zod';
import { DaybookError } from '../../../store/base/errors.js';
import { clip } from '../../../store/base/text/clip.js';
import { listRuns, listSessions } from '../../../store/queries/index.js';
import { readCursor } from '../../../store/queries/paging.js';
import { RECONSTRUCTED } from '../../../store/queries/what-was-said.js';
import { encodeCursor } from './fit.js';
import { allowedOperation, type Caller, operationsFor } from './operations.js';
import { pageInput, sessionPage } from './session-pages.js';
import { execute } from './tools.js';

const mimeType = 'application/json';
const URI = /^daybook:\/\/(sessions|runs)\/([^/?#]+)(?:\?cursor=([\w.-]+))?$/;
const CONTINUES = 'While `next_uri` is not null, there is more at that address.';

export const RESOURCE_TEMPLATES = [
  {
    name: 'session',
    uriTemplate: 'daybook://sessions/{name}',
    description: `A session. ${CONTINUES}`,
    mimeType,
  },
  {
    name: 'run',
    uriTemplate: 'daybook://runs/{id}',
    description: `A workflow run's state. ${CONTINUES}`,
    mimeType,
  },
];

/** One page of a kind, newest first. It is empty for a caller who may not list that kind. */
async function listed(caller: Caller, kind: string, page: { cursor?: string; limit: number }) {
  const mayList = (await operationsFor(caller)).some(({ name }) => name === `list_${kind}`);
  if (!mayList) return { items: [], next_cursor: null };
  if (kind === 'runs') {
    const { runs, next_cursor } = await listRuns(caller.ledger, page);
    return {
      items: runs.map((run) => ({ name: run.run_id, title: `${run.workflow_id}: ${run.status}` })),
      next_cursor,
    };
  }
  const { sessions, next_cursor } = await listSessions(caller.ledger, page);
  const items = sessions.map(({ name, title, reconstructed }) => ({
    name,
    title: clip(title, 100),
    description: reconstructed ? RECONSTRUCTED[reconstructed].title : undefined,
  }));
  return { items, next_cursor };
}

export async function listResources(caller: Caller, cursor: string | undefined) {
  // A kind whose cursor is null has ended.
  const cursors = readCursor(cursor, z.array(z.string().nullable())) ?? ['', ''];
  const pages = await Promise.all(
    ['sessions', 'runs'].map(async (kind, at) => {
      const { items = [], next_cursor = null } =
        cursors[at] === null ? {} : await listed(caller, kind, { cursor: cursors[at], limit: 40 });
      const resources = items.map((item) => ({
        ...item,
        uri: `daybook://${kind}/${encodeURIComponent(item.name)}`,
        mimeType,
      }));
      return { resources, next_cursor };
    }),
  );
  const next = pages.map(({ next_cursor }) => next_cursor);
  return {
    resources: pages.flatMap(({ resources }) => resources),
    nextCursor: next.some(Boolean) ? encodeCursor(next) : undefined,
  };
}

export async function readResource(caller: Caller, uri: string) {
  const [, kind, segment, cursor] = URI.exec(uri) ?? [];
  if (!segment) {
    throw new DaybookError('unknown-resource', {
      message: `There is no resource ${uri}.`,
      fix: 'Use daybook://sessions/{name} or daybook://runs/{id}.',
    });
  }
  const name = unescape(segment);
  if (kind === 'sessions') await allowedOperation(caller, 'show_session');
  const page =
    kind === 'sessions'
      ? await sessionPage(caller.ledger, pageInput.parse({ name, cursor }))
      : await execute(caller, 'show_run', { id: name, cursor });
  const next = 'next_cursor' in page && typeof page.next_cursor === 'string' && page.next_cursor;
  const next_uri = next ? `daybook://${kind}/${segment}?cursor=${next}` : null;
  return { contents: [{ uri, mimeType, text: JSON.stringify({ ...page, next_uri }) }] };
}

/** Among the newest thousand. */
export async function completeName(caller: Caller, template: string, typed: string) {
  const kind = URI.exec(template)?.[1];
  const { items = [] } = kind ? await listed(caller, kind, { limit: 1000 }) : {};
  const values = items.map(({ name }) => name).filter((name) => name.includes(typed));
  return { completion: { values: values.slice(0, 100), hasMore: values.length > 100 } };
}
