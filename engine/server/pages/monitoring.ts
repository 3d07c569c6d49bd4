// The pages on which an admin watches the server: requests and errors, the access log, and live sessions.
import { brief, columns, type Tone } from '../../../site/models/elements.js';
import type { ServedBlock } from '../../../site/models/views.js';
import { formatCount, formatDuration } from '../../../store/base/text/format.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { describeCheckout, liveSessions } from '../../sessions/live.js';
import { workersStatus } from '../../workflows/workers/redis.js';
import type { RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';
import { warningsForUnknownOperations } from '../mcp/operations.js';
import { REFRESH_MS, tabPage } from './tabs.js';
import { watchableRecordings, watchPath, watchRoute } from './watching.js';

const ERRORS_A_PAGE = 100;
const TONES: Record<string, Tone> = {
  ok: 'passed',
  error: 'failed',
  denied: 'waiting',
  busy: 'running',
  waiting: 'waiting',
  dead: 'failed',
};

const state = (text: string) => ({ text, tone: TONES[text] ?? 'neutral' });
const milliseconds = (count: number) => `${count.toFixed(1)} ms`;

async function workerBlocks(ledger: Ledger): Promise<ServedBlock[]> {
  const pool = await workersStatus(ledger);
  if (!pool) return [];
  const workers = pool.workers.map(({ name, queues, busy }) => ({
    cells: [name, queues.join(', '), formatCount(busy)],
  }));
  const queues = pool.queues.map(({ name, waiting, active }) => ({
    cells: [name, formatCount(waiting), formatCount(active)],
  }));
  return [
    {
      title: 'Workers',
      text: pool.problem ?? (workers.length ? undefined : 'None is running.'),
      grid: { caption: 'Workers', columns: columns('Worker*', 'Queues', '>Steps'), rows: workers },
    },
    { grid: { caption: 'Queues', columns: columns('Queue*', '>Waiting', '>Under way'), rows: queues } },
  ];
}

async function requestsPage(context: RequestContext) {
  const { metrics, ledger, accounts, site } = context.services;
  const { clock } = await site.open();
  const endpoints = [...metrics.endpoints].sort(([, a], [, b]) => b.requests - a.requests);
  const total = (field: 'requests' | 'errors', ofMcp: boolean) =>
    formatCount(
      endpoints.reduce(
        (sum, [name, counts]) => sum + (name.startsWith('mcp ') === ofMcp ? counts[field] : 0),
        0,
      ),
    );
  const from = Math.max(0, Number(context.field('from')) || 0);
  const errors = metrics.errors
    .slice(from, from + ERRORS_A_PAGE)
    .map(({ at, endpoint, address, message }) => ({
      cells: [{ text: message, note: endpoint }, address, clock.full(at)],
    }));
  const rows = endpoints.map(([name, { requests, errors, seconds }]) => ({
    cells: [
      { text: name, style: 'code' as const },
      formatCount(requests),
      formatCount(errors),
      milliseconds((seconds * 1000) / requests),
    ],
  }));
  const link = (text: string, at: number) =>
    at >= 0 && at < metrics.errors.length ? { text, to: `admin/?from=${at}` } : undefined;
  await tabPage(context, 'Requests', {
    refreshMs: REFRESH_MS,
    heading: {
      title: 'Requests',
      lede: 'Since the server started. Prometheus can read the same at /metrics.',
    },
    advice: warningsForUnknownOperations(await accounts.policy()).map((text) => ({
      title: 'A rule guards nothing',
      text,
      tone: 'waiting',
    })),
    blocks: [
      {
        figures: [
          { label: 'Up for', text: formatDuration(Date.now() - metrics.started.getTime()) },
          { label: 'Requests', text: total('requests', false) },
          { label: 'Failed or refused', text: total('errors', false) },
          { label: 'MCP calls', text: total('requests', true), note: `${total('errors', true)} failed` },
        ],
      },
      ...(await workerBlocks(ledger)),
      {
        title: 'Endpoints',
        grid: {
          caption: 'Endpoints',
          columns: columns('Endpoint*', '>Requests', '>Errors', '>Mean time'),
          rows,
        },
      },
      {
        title: 'The last errors',
        text: errors.length ? undefined : 'There are none.',
        grid: { caption: 'Errors', cards: true, columns: columns('Error*', 'Address', 'When'), rows: errors },
      },
    ],
    pager: { previous: link('Newer', from - ERRORS_A_PAGE), next: link('Older', from + ERRORS_A_PAGE) },
  });
}

async function accessLogPage(context: RequestContext) {
  const { accessLog, site } = context.services;
  const { clock } = await site.open();
  const user = context.field('user');
  const { calls, next_cursor } = accessLog.list({ user: user || undefined, cursor: context.field('cursor') });
  const pathOf = (query: Record<string, string>) => `admin/audit/?${new URLSearchParams(query).toString()}`;
  const rows = calls.map(({ at, user, via, address, operation, input, outcome, error, latency_ms }) => ({
    cells: [
      { text: brief(operation), note: brief(error ?? input, 200) },
      { text: user, note: brief(via), to: pathOf({ user }) },
      ...[state(outcome), milliseconds(latency_ms), address, clock.full(at)],
    ],
  }));
  await tabPage(context, 'Audit', {
    refreshMs: REFRESH_MS,
    heading: {
      title: 'Audit trail',
      lede: `Every MCP call of the last 7 days${user && ` by ${brief(user)}`}.`,
    },
    advice: rows.length
      ? []
      : [
          {
            title: 'No calls yet',
            text: 'They appear once an agent is connected.',
            commands: ['daybook mcp install'],
          },
        ],
    blocks: [
      {
        grid: {
          caption: 'Calls',
          cards: true,
          columns: columns('Call*', 'User', 'Outcome', '>Time', 'Address', 'When'),
          rows,
        },
      },
    ],
    pager: { next: next_cursor ? { text: 'Older', to: pathOf({ user, cursor: next_cursor }) } : undefined },
  });
}

async function livePage(context: RequestContext) {
  const redactor = await loadRedactor(context.services.site.ledger);
  const sessions = await liveSessions();
  const watchable = new Set(watchableRecordings(context.services.ledger).map(({ short_id }) => short_id));
  const rowOf = ({
    prompt,
    short_id,
    agent,
    attention,
    last_active_at,
    ...session
  }: (typeof sessions)[number]) => ({
    cells: [
      {
        text: brief(redactor.text(prompt ?? ''), 160) || 'No prompt is recorded',
        note: `${agent} · ${short_id}`,
        to: watchable.has(short_id) ? watchPath(short_id) : undefined,
      },
      { ...state(session.state), note: attention.join(', ') },
      brief(describeCheckout(session)),
      last_active_at ? `${formatDuration(Math.max(0, Date.now() - Date.parse(last_active_at)))} ago` : '',
    ],
  });
  const blocks = [...new Set(sessions.map(({ project }) => project))].map((title) => ({
    title,
    grid: {
      caption: title,
      cards: true,
      columns: columns('Prompt*', 'State', 'Branch', '>Active'),
      rows: sessions.filter(({ project }) => project === title).map(rowOf),
    },
  }));
  await tabPage(context, 'Live', {
    heading: {
      title: 'Live sessions',
      lede: "The agents that are running on the server's machine. Open one that this ledger records to watch it.",
    },
    advice: blocks.length
      ? []
      : [
          {
            title: 'No agent session is live',
            text: 'Each that starts in a recorded repository appears here.',
            commands: ['daybook enable'],
          },
        ],
    blocks,
    refreshMs: REFRESH_MS,
  });
}

export const monitoringRoutes: Route[] = [
  { method: 'get', path: '/admin/', needs: 'admin', handle: requestsPage },
  { method: 'get', path: '/admin/audit/', needs: 'admin', handle: accessLogPage },
  { method: 'get', path: '/admin/live/', needs: 'admin', handle: livePage },
  watchRoute,
  {
    method: 'get',
    path: '/metrics',
    needs: 'admin',
    handle: async ({ response, services }) =>
      response
        .type('text/plain; version=0.0.4')
        .send(services.metrics.asPrometheusText(await workersStatus(services.ledger))),
  },
];
