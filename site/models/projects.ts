import { KB } from '../../store/base/limits.js';
import { formatCost } from '../../store/base/text/cost.js';
import { formatCompact, formatCount } from '../../store/base/text/format.js';
import { listProjects } from '../../store/queries/projects.js';
import type { ListedSession } from '../../store/queries/sessions.js';
import { type LookAlikes, settingFor } from '../../store/records/sessions/projects/look-alikes.js';
import { fingerprint, type Page, type Part, type Site } from '../page.js';
import { paths } from '../paths.js';
import { fullDay } from '../text/days.js';
import type { Contents } from './contents.js';
import { activeTime, type Advice, brief, columns, formatShare, type Grid, totalTokens } from './elements.js';
import { linkTo } from './explorer/address.js';
import { spendChart, unitFor } from './explorer/chart.js';
import { Figures } from './explorer/figures.js';
import { EVERYTHING, listOf } from './explorer/question.js';
import { Selection } from './explorer/selection.js';
import { type Usage, usageWithin } from './explorer/usage.js';
import { listingParts } from './listing.js';
import { NO_SESSIONS } from './notices.js';
import { readUsage } from './read-usage.js';
import { sessionDays } from './session-list.js';
import type { ProjectProps } from './views.js';
import { fitting } from './weight.js';

type Project = Awaited<ReturnType<typeof listProjects>>['projects'][number];

const RECENT_SESSIONS = 12;
const ADVICE_BYTES = 40 * KB;

/** One setting joins all the groups, since daybook.yaml can have only one `projects`. */
function lookAlikeAdvice(groups: LookAlikes): Advice[] {
  if (groups.length === 0) return [];
  const lines = groups.map(({ projects }) => `${brief(projects.join(', '), 1000)} look like one project.`);
  const next = 'If so, add this to daybook.yaml. If not, give each a name of its own there.';
  const text = [...lines, next].join('\n');
  return [{ title: 'Some projects look alike', text, commands: [settingFor(groups)], tone: 'waiting' }];
}

const questionAbout = (project: string) => ({ ...EVERYTHING, filters: { project } });

export async function projectParts(site: Site, contents: Contents): Promise<Part[]> {
  const { projects, look_alikes } = await listProjects(site.ledger, {});
  const usage = await readUsage(site, contents);
  const total = projects.reduce((sum, { cost_usd }) => sum + (cost_usd ?? 0), 0);
  const list = listingParts(
    'projects/',
    NO_SESSIONS,
    {
      caption: 'Projects',
      columns: columns(
        'Project*',
        'Last active',
        '>Sessions',
        '>Prompts',
        '>Active',
        '>Tokens',
        '>Cost',
        '>Share',
      ),
      rows: projects.map(
        ({ id, name, last_at, sessions, prompts, active_seconds, tokens, cost_usd, ...marks }) => ({
          cells: [
            { text: brief(name), to: paths.project(name), note: id === name ? undefined : brief(id, 120) },
            fullDay(site.clock.day(last_at)),
            formatCount(sessions),
            formatCount(prompts),
            activeTime({ active_seconds }),
            formatCompact(totalTokens(tokens)),
            {
              text: formatCost({ cost_usd, ...marks }),
              to: linkTo(listOf(questionAbout(name)), usage.index),
            },
            cost_usd && total ? { text: formatShare(cost_usd / total), share: cost_usd / total } : '',
          ],
        }),
      ),
    },
    lookAlikeAdvice(fitting(look_alikes, ADVICE_BYTES)),
  );

  const sessionsOf = new Map(projects.map(({ id }) => [id, [] as ListedSession[]]));
  for (const session of contents.sessions) sessionsOf.get(session.project_id)?.push(session);
  const pages = projects.map((project): Part => {
    const path = paths.project(project.name);
    const sessions = sessionsOf.get(project.id) ?? [];
    return {
      key: path,
      revision: fingerprint([project, sessions.map(({ revision }) => revision)]),
      files: () => [{ path, page: projectPage(site, project, sessions, usage) }],
    };
  });
  return [...list, ...pages];
}

function projectPage({ clock }: Site, project: Project, sessions: ListedSession[], usage: Usage): Page {
  const title = brief(project.name);
  const facts = usage.facts.filter((fact) => fact.project === project.name);
  const selection = new Selection(usageWithin(usage, facts), questionAbout(project.name));
  const allSessions = { text: 'All sessions', to: paths.sessions({ project: project.name }) };
  const figures = new Figures(selection);
  const files: Grid = {
    caption: 'Files that agents change most',
    columns: columns('File*', '>Sessions', '>Added', '>Removed'),
    rows: project.files.map(({ path, sessions, added, removed }) => ({
      cells: [
        { text: brief(path, 160), style: 'code' },
        formatCount(sessions),
        { text: `+${formatCount(added)}`, style: 'added' },
        { text: `−${formatCount(removed)}`, style: 'removed' },
      ],
    })),
  };
  const props: ProjectProps = {
    heading: {
      title,
      lede: brief(project.id, 200),
      trail: [{ text: 'Projects', to: 'projects/' }],
      about: 'Project',
    },
    figures: [figures.spend(), figures.sessions(), figures.toolCalls(), figures.medianSession()],
    files,
    allSessions,
    chartTitle: `Spend by ${unitFor(selection)}`,
    chart: spendChart(selection),
    explore: { text: 'Explore', to: selection.linkWith({}) },
    days: sessionDays(sessions.slice(0, RECENT_SESSIONS), clock),
  };
  return { view: 'Project', title, props };
}
