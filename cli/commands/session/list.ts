import { Option } from '@commander-js/extra-typings';
import { clip } from '../../../store/base/text/clip.js';
import { explainMarks, formatCost, sumCosts } from '../../../store/base/text/cost.js';
import { formatActiveTime, formatCompact } from '../../../store/base/text/format.js';
import { Zone } from '../../../store/base/zone.js';
import { type ListedSession, listSessions, SESSION_ORDERS } from '../../../store/queries/sessions.js';
import { RECONSTRUCTED } from '../../../store/queries/what-was-said.js';
import { OUTCOMES } from '../../../store/records/sessions/summaries/summary.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { noSessionsAdvice, withSessionFilters } from '../../session-filters.js';
import { columns, paint } from '../../terminal.js';

function notesOn({ status, reconstructed }: ListedSession) {
  const notes = [
    status === 'partial' && 'partial',
    reconstructed && RECONSTRUCTED[reconstructed].title.toLowerCase(),
  ].filter(Boolean);
  return notes.length ? paint('yellow', ` (${notes.join(', ')})`) : '';
}

export default defineCommand((command, env) =>
  withSessionFilters(command)
    .description('List sessions, newest first')
    .addOption(
      new Option('--outcome <outcome>', 'only those whose summary has this outcome').choices(OUTCOMES),
    )
    .option('--topic <topic>', 'only those whose summary has this topic')
    .option('--min-quality <score>', 'only those with at least this quality score, from 0 to 1', Number)
    .addOption(new Option('--sort <order>', 'greatest first (default: newest)').choices(SESSION_ORDERS))
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async ({ sort, ...options }) => {
      const { minQuality, ...filter } = options;
      const page = await listSessions(await env.ledger(), { ...filter, sort, min_quality: minQuality });
      env.print(page, ({ sessions, next_cursor }) => {
        if (sessions.length === 0) return noSessionsAdvice(Object.keys(options).length > 0);
        const zone = new Zone(options.timezone);
        const rows = sessions.map((session) => [
          paint('cyan', session.short_id),
          zone.clockOf(Date.parse(session.started_at)).replace('T', ' '),
          ...[session.agent, session.project, session.user, formatActiveTime(session.active_seconds)],
          formatCompact(Object.values(session.tokens).reduce((sum, count) => sum + count)),
          formatCost(session),
          clip(session.title, 60) + notesOn(session),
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
