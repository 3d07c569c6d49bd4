import { clip } from '../store/base/text/clip.js';
import { explainMarks, formatCost } from '../store/base/text/cost.js';
import { formatCompact, formatCount, formatUsd, plural } from '../store/base/text/format.js';
import type { Profile } from '../store/queries/profile.js';
import { CAUSE_TITLES } from '../store/records/sessions/profile/advice.js';
import { paragraph } from './session/prose.js';
import { columns, paint } from './terminal.js';

const BAR_WIDTH = 20;
const SHOWN = { tools: 6, items: 12, examples: 3 };
const SPARKS = '▁▂▃▄▅▆▇█';
const SPARK_WIDTH = 72;

/** Without a `limit`, each list is cut to what fits a screen or two. */
export function describeProfile(profile: Profile, limit?: number) {
  const { session, sessions, model_calls, cost_usd } = profile;
  const heading = `${paint('bold', formatCost(profile))} for ${plural(model_calls, 'call')} in ${session ?? plural(sessions, 'session')}`;
  if (!cost_usd) return `${heading}\nThere is no cost to divide. \`daybook stats\` says why.`;
  return [
    heading,
    causesOf(profile, limit ?? SHOWN.tools),
    itemsOf(profile, limit ?? SHOWN.items),
    contextOf(profile),
    ...profile.findings.map((finding) => findingOf(finding, limit ?? SHOWN.examples)),
    paint(
      'dim',
      paragraph(
        `The causes add up to the total. Findings overlap, and each is a cost and not a saving. ${explainMarks(profile)}`,
      ),
    ),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function causesOf({ causes, tools, cost_usd: total }: Profile, limit: number) {
  const row = (name: string, cost: number) => {
    const share = cost / (total ?? 1);
    return [
      name,
      formatUsd(cost),
      `${Math.round(share * 100)}%`,
      paint('cyan', '█'.repeat(Math.round(share * BAR_WIDTH))),
    ];
  };
  const rest = tools.slice(limit);
  const toolRows = [
    ...tools.slice(0, limit).map(({ name, cost_usd }) => row(`  ${clip(name, 40)}`, cost_usd)),
    ...(rest.length
      ? [
          row(
            `  ${plural(rest.length, 'other tool')}`,
            rest.reduce((sum, { cost_usd }) => sum + cost_usd, 0),
          ),
        ]
      : []),
  ];
  const rows = causes
    .filter(({ cost_usd }) => cost_usd > 0)
    .flatMap(({ cause, cost_usd }) => [
      row(CAUSE_TITLES[cause], cost_usd),
      ...(cause === 'tool_results' ? toolRows : []),
    ]);
  return columns(['CAUSE', '>COST', '>SHARE', ''], rows);
}

function itemsOf({ items, other_items, session }: Profile, limit: number) {
  const shown = items.slice(0, limit);
  if (shown.length === 0) return '';
  const hasProjects = new Set(shown.flatMap(({ project }) => project ?? [])).size > 1;
  const rows = shown.map(({ kind, name, project, cost_usd, sessions, uses, tokens }) => [
    formatUsd(cost_usd),
    ...(session ? [] : [formatCount(sessions)]),
    formatCount(uses),
    formatCompact(tokens),
    kind.replace('mcp_', 'MCP '),
    name + (hasProjects && project ? paint('dim', ` (${project})`) : ''),
  ]);
  const more = items.length - shown.length + other_items.count;
  return (
    columns(['>COST', ...(session ? [] : ['>SESSIONS']), '>USES', '>TOKENS', 'KIND', 'RESULTS OF'], rows) +
    (more ? paint('dim', `\n… and ${formatCount(more)} more. --limit shows them.`) : '')
  );
}

/** Each mark is the largest context among some calls in a row. */
function contextOf({ context }: Profile) {
  if (!context || context.length < 2) return '';
  const step = Math.ceil(context.length / SPARK_WIDTH);
  const sizes = Array.from({ length: Math.ceil(context.length / step) }, (_, at) =>
    Math.max(...context.slice(at * step, (at + 1) * step).map(({ tokens }) => tokens)),
  );
  const peak = Math.max(...sizes);
  const compactions = plural(context.filter(({ compacted }) => compacted).length, 'compaction');
  const rebuilds = plural(context.filter(({ rebuilt_tokens }) => rebuilt_tokens > 0).length, 'cache rebuild');
  const line = sizes.map((size) => SPARKS[Math.ceil((size / peak) * SPARKS.length) - 1]).join('');
  return `${paint('bold', 'Context')}, up to ${formatCompact(peak)} tokens, with ${compactions} and ${rebuilds}\n${paint('cyan', line)}`;
}

function findingOf({ title, count, cost_usd, advice, examples }: Profile['findings'][number], limit: number) {
  const lines = examples
    .slice(0, limit)
    .map(
      ({ session, seq, detail, cost_usd }) =>
        `  ${formatUsd(cost_usd).padStart(8)}  ${paint('cyan', `${session.slice(-12)} #${seq}`.padEnd(18))} ${detail}`,
    );
  return [
    `${paint('bold', title)}: ${formatUsd(cost_usd)} in ${plural(count, 'case')}`,
    paragraph(advice),
    ...lines,
  ].join('\n');
}
