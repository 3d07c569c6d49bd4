// The profile of the calls that a question is about.
import { formatCompact, formatCount, formatUsd, plural } from '../../../store/base/text/format.js';
import { CAUSE_TITLES } from '../../../store/records/sessions/profile/advice.js';
import { type ProfileTotals, totalProfile } from '../../../store/records/sessions/profile/total.js';
import { entryAnchor, fragment, paths } from '../../paths.js';
import { brief, columns, formatShare, numberedPager } from '../elements.js';
import type { ReportSection } from './answer.js';
import { icicleOf } from './icicle.js';
import { nameOfGroup } from './names.js';
import { factsMatching } from './question.js';
import type { Selection } from './selection.js';

const ITEMS_A_PAGE = 20;
const CASES_A_PAGE = 50;
const FIRST_CASES = 3;
const KIND_NAMES = { file: 'File', command: 'Command', mcp_server: 'MCP server', tool: 'Tool' };

export const PROFILE_METHOD =
  'The causes add up to the spend. Each item is charged for entering the context and for every later call that carried it. The growth of a context is measured, and its division among the entries between two calls is estimated. Findings overlap, and each is a cost and not a saving.';

const linkTo = ({ session, entry }: { session: string; entry: string }) =>
  paths.session(session) + (entry && fragment(entryAnchor(entry)));

export function profileSections(selection: Selection): ReportSection[] {
  const { question, usage, days } = selection;
  const { show, page = 1 } = question;
  const size = show === 'profile' ? ITEMS_A_PAGE : CASES_A_PAGE;
  const profile = totalProfile(factsMatching(usage.profile ?? [], question, days), page * size);
  const pagerOf = (count: number) =>
    numberedPager((number) => selection.link({ ...question, page: number }), page, Math.ceil(count / size));

  if (show !== 'profile') {
    return profile.findings
      .filter(({ kind }) => kind === show)
      .map((finding) => ({
        ...findingSection(selection, finding, finding.examples.slice((page - 1) * size)),
        more: { text: 'The whole profile', to: selection.linkWith({ show: 'profile' }) },
        pager: pagerOf(finding.count),
      }));
  }
  if (profile.causes.every(({ cost_usd }) => cost_usd === 0)) return [];
  const items = {
    ...itemSection(profile.items.slice((page - 1) * size)),
    pager: pagerOf(profile.items.length + profile.other_items.count),
  };
  return [
    { title: 'From causes to tools to files', icicle: icicleOf(profile, linkTo) },
    ...causeSections(profile),
    ...(profile.items.length ? [items] : []),
    ...profile.findings.map((finding) =>
      findingSection(selection, finding, finding.examples.slice(0, FIRST_CASES)),
    ),
  ];
}

function causeSections({ causes, tools }: ProfileTotals): ReportSection[] {
  const total = causes.reduce((sum, { cost_usd }) => sum + cost_usd, 0);
  const section = (title: string, heading: string, rows: { name: string; cost_usd: number }[]) => ({
    title,
    isHalf: true,
    grid: {
      caption: title,
      columns: columns(`${heading}*`, '>Cost', 'Share'),
      rows: rows
        .filter(({ cost_usd }) => cost_usd > 0)
        .map(({ name, cost_usd }) => ({
          cells: [
            brief(name),
            formatUsd(cost_usd),
            { text: formatShare(cost_usd / total), share: cost_usd / total },
          ],
        })),
    },
  });
  const named = causes.map(({ cause, cost_usd }) => ({ name: CAUSE_TITLES[cause], cost_usd }));
  // The list of items below has every tool's results.
  const rest = tools.slice(named.length - 1);
  const others = {
    name: plural(rest.length, 'other tool'),
    cost_usd: rest.reduce((sum, { cost_usd }) => sum + cost_usd, 0),
  };
  const byTool = section("Tools' results", 'Tool', [...tools.slice(0, named.length - 1), others]);
  return [section('Causes', 'Paid for', named), ...(tools.length ? [byTool] : [])];
}

function itemSection(items: ProfileTotals['items']): ReportSection {
  const title = 'Files, commands and MCP servers';
  const hasProjects = new Set(items.flatMap(({ project }) => project ?? [])).size > 1;
  const rows = items.map(({ kind, name, project, cost_usd, sessions, uses, tokens, example }) => ({
    cells: [
      { text: brief(name, 160), to: linkTo(example), style: 'code' as const },
      formatUsd(cost_usd),
      KIND_NAMES[kind] + (hasProjects && project ? ` in ${brief(project, 30)}` : ''),
      formatCount(sessions),
      formatCount(uses),
      formatCompact(tokens),
    ],
  }));
  return {
    title,
    grid: {
      caption: title,
      columns: columns('Results of*', '>Cost', 'Kind', '>Sessions', '>Uses', '>Tokens'),
      rows,
    },
  };
}

type Finding = ProfileTotals['findings'][number];

function findingSection(
  selection: Selection,
  { kind, title, advice, count, cost_usd }: Finding,
  examples: Finding['examples'],
): ReportSection {
  const rows = examples.map((example) => ({
    cells: [
      { text: brief(example.detail, 200), to: linkTo(example) },
      formatUsd(example.cost_usd),
      brief(nameOfGroup('session', example.session, selection.usage), 50),
    ],
  }));
  return {
    title: `${title}: ${formatUsd(cost_usd)}`,
    text: advice,
    more:
      count > examples.length
        ? { text: `All ${plural(count, 'case')}`, to: selection.linkWith({ show: kind }) }
        : undefined,
    grid: { caption: title, columns: columns('Case*', '>Cost', 'Session'), rows },
  };
}
