import { formatCost } from '../../store/base/text/cost.js';
import {
  formatActiveTime,
  formatCompact,
  formatCount,
  formatDuration,
  plural,
} from '../../store/base/text/format.js';
import { Zone } from '../../store/base/zone.js';
import { caveatsOf } from '../../store/queries/caveats.js';
import type { ShownSession } from '../../store/queries/session.js';
import { describeOrigin, RECONSTRUCTED } from '../../store/queries/what-was-said.js';
import { hasWrittenText, planTitle, statedPlan } from '../../store/records/sessions/summaries/summary.js';
import { paint } from '../terminal.js';
import { asTyped, diagram, indented, paragraph, prose } from './prose.js';

const OUTCOME_COLOURS = { success: 'green', partial: 'yellow', failed: 'red' } as const;

export const lineCounts = ({ added, removed }: { added: number; removed: number }) =>
  `${paint('green', `+${formatCount(added)}`)} ${paint('red', `−${formatCount(removed)}`)}`;

const joined = (parts: (string | null | undefined | false)[], joint = paint('dim', ' · ')) =>
  parts.filter(Boolean).join(joint);

const section = (heading: string, lines: string[], joint = '\n') =>
  lines.length > 0 && `${paint('bold', heading)}\n${indented(lines.join(joint))}`;

function heading(shown: ShownSession) {
  const { session, summary } = shown;
  const { tokens, started_at, ended_at, cost_usd } = session;
  const origin = describeOrigin(shown);
  const reconstructed = session.reconstructed && RECONSTRUCTED[session.reconstructed];
  const took = Date.parse(ended_at) - Date.parse(started_at);
  const used = `${formatCompact(tokens.input)} in, ${formatCompact(tokens.output)} out, ${formatCompact(tokens.cache_read + tokens.cache_creation)} cached`;
  return joined(
    [
      paint('bold', summary.title),
      paint('dim', session.name),
      joined([
        session.agent,
        session.models.join(', '),
        session.project + (session.branches.length ? ` (${session.branches.join(', ')})` : ''),
        session.users.join(', '),
      ]),
      joined([
        new Zone().clockOf(Date.parse(started_at)).replace('T', ' '),
        took > 0 && `${formatActiveTime(session.active_seconds)} active in ${formatDuration(took)}`,
        ...(session.model_calls ? [used, formatCost(session) + (cost_usd === null ? '' : ' estimated')] : []),
      ]),
      origin && `Continues ${origin}`,
      reconstructed && paint('yellow', `${reconstructed.title}. ${reconstructed.text}`),
      session.status === 'partial' &&
        paint('yellow', 'Partial: some records of its source could not be read.'),
      ...(session.model_calls ? caveatsOf(session) : []).map(({ title, text }) =>
        paint('yellow', `${title}. ${text}`),
      ),
    ],
    '\n',
  );
}

function verdict({ outcome, quality_score, score_reason, topics_found }: ShownSession['summary']) {
  return joined([
    outcome && paint(OUTCOME_COLOURS[outcome], outcome),
    topics_found.join(', '),
    quality_score !== null && `quality ${quality_score}${score_reason ? `: ${score_reason}` : ''}`,
  ]);
}

/** `withPlan` adds the chapters, the plan and the diagrams, which the conversation would otherwise show in their places. */
export async function describeSummary(shown: ShownSession, { withPlan }: { withPlan: boolean }) {
  const { summary, subagents } = shown;
  const isWanted = (field: string) => withPlan || summary.written?.fields.includes(field);
  const plan = isWanted('final_plan') ? statedPlan(summary) : null;
  const chapters = withPlan ? summary.chapters : [];
  const costOf = (id: string) => subagents.find((each) => each.id === id && each.model_calls > 0);
  return joined(
    [
      heading(shown),
      joined(
        [hasWrittenText(summary) ? await prose(summary.summary) : asTyped(summary.summary), verdict(summary)],
        '\n',
      ),
      section(
        'Key actions',
        summary.key_actions.map((action) => paragraph(`- ${action}`)),
      ),
      section(
        'Key moments',
        summary.aha_moments.map(({ seq, type, highlight, why }) =>
          paragraph(`- ${seq ? `#${seq} ` : ''}${type}: ${highlight}${why && ` (${why})`}`),
        ),
      ),
      section(
        'Chapters',
        chapters.map(({ id, title, prompt }) =>
          joined([`${id}. ${title}`, prompt && paint('dim', prompt)], '  '),
        ),
      ),
      section(
        'Files changed',
        summary.files_changed.map((file) => `${file.path}  ${lineCounts(file)}`),
      ),
      section(planTitle(summary), plan ? [await prose(plan)] : []),
      section(
        'Diagrams',
        await Promise.all((isWanted('diagrams') ? summary.diagrams : []).map(diagram)),
        '\n\n',
      ),
      section(
        'Subagents',
        summary.subagents.map(({ id, type, description, tool_calls }) => {
          const cost = costOf(id);
          return joined([
            joined([type, description], ': ') || id,
            plural(tool_calls, 'tool call'),
            cost !== undefined && formatCost(cost),
          ]);
        }),
      ),
    ],
    '\n\n',
  );
}
