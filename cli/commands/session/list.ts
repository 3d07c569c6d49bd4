import { Option } from '@commander-js/extra-typings';
import { clip } from '../../../store/base/text/clip.js';
import { explainMarks, formatCost, sumCosts } from '../../../store/base/text/cost.js';
import { formatActiveTime, formatCompact } from '../../../store/base/text/format.js';
import { Zone } from '../../../store/base/zone.js';
import { listSessions, SESSION_ORDERS } from '../../../store/queries/sessions.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { noSessionsAdvice, withSessionFilters } from '../../session-filters.js';
import { columns, paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  withSessionFilters(command)
    .description('List sessions, newest first')
    .addOption(new Option('--sort <order>', 'greatest first (default: newest)').choices(SESSION_ORDERS))
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async ({ sort, ...options }) => {
      env.print(await listSessions(await env.ledger(), { ...options, sort }), ({ sessions, next_cursor }) => {
        if (sessions.length === 0) return noSessionsAdvice(Object.keys(options).length > 0);
        const zone = new Zone(options.timezone);
        const rows = sessions.map((session) => [
          paint('cyan', session.short_id),
          zone.clockOf(Date.parse(session.started_at)).replace('T', ' '),
          ...[session.agent, session.project, session.user, formatActiveTime(session.active_seconds)],
          formatCompact(Object.values(session.tokens).reduce((sum, count) => sum + count)),
          formatCost(session),
          clip(session.title, 60) + (session.status === 'partial' ? paint('yellow', ' (partial)') : ''),
        ]);
        const marks = explainMarks(sumCosts(sessions.filter(({ cost_usd }) => cost_usd !== null)));
        return (
          columns(
            ['ID', 'STARTED', 'AGENT', 'PROJECT', 'USER', '>ACTIVE', '>TOKENS', '>COST', 'TITLE'],
            rows,
          ) +
          (marks && `\n${paint('dim', marks)}`) +
          moreHint(next_cursor)
        );
      });
    }),
);
