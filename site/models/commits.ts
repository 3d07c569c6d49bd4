import { type Cost, formatCost, sumCosts } from '../../store/base/text/cost.js';
import { formatCount, plural } from '../../store/base/text/format.js';
import { showCheckpoint } from '../../store/queries/checkpoints.js';
import { filterNames } from '../../store/queries/for-site.js';
import { stats } from '../../store/queries/stats.js';
import type { CheckpointSummary } from '../../store/records/checkpoints/checkpoint-index.js';
import { fingerprint, type Page, type Part, type Site } from '../page.js';
import { entryAnchor, fragment, paths } from '../paths.js';
import { fullDay } from '../text/days.js';
import type { Contents } from './contents.js';
import { type Advice, brief, columns, type Fact, formatShare, type Grid, type Value } from './elements.js';
import { listingParts } from './listing.js';
import { withMarks } from './spend.js';
import type { CommitProps } from './views.js';

const MOST_ROWS = 100;

const NO_COMMITS: Advice = {
  title: 'No commit is linked yet',
  text: "Once a code repository records, each commit that holds an agent's work leads back to its prompts.",
  commands: ['daybook enable'],
};

export const shortSha = ({ commit }: Pick<CheckpointSummary, 'commit'>) => commit.slice(0, 8);

/** Names a commit's project as sessions do. If no session has its repository, that of its own sessions stands in. */
async function projectFinder({ ledger }: Site, sessions: Contents['sessions']) {
  const { projects } = await filterNames(ledger, {});
  const names = new Map(
    projects.flatMap(({ project_id, shown_id, name }) => [project_id, shown_id].map((id) => [id, name])),
  );
  const ofSession = new Map(sessions.map(({ short_id, project }) => [short_id, project]));
  return ({ project_id, turns }: CheckpointSummary): Value => {
    const name = names.get(project_id) ?? turns.map(({ session }) => ofSession.get(session)).find(Boolean);
    return { text: brief(name ?? project_id.split('/').at(-1) ?? ''), to: name && paths.project(name) };
  };
}

function agentShare({ agent_lines, other_lines }: Pick<CheckpointSummary, 'agent_lines' | 'other_lines'>) {
  const share = agent_lines / (agent_lines + other_lines);
  return Number.isNaN(share) ? '' : { text: formatShare(share), share };
}

export async function commitParts(site: Site, { checkpoints, sessions }: Contents): Promise<Part[]> {
  const { groups } = checkpoints.length ? await stats(site.ledger, { by: 'checkpoint' }) : { groups: [] };
  const costs = new Map(groups.map((group) => [group.key, group]));
  const costOf = ({ id }: CheckpointSummary) => costs.get(id) ?? sumCosts([]);
  const projectOf = await projectFinder(site, sessions);
  const revisions = new Map(sessions.map(({ short_id, revision }) => [short_id, revision]));
  const list = listingParts('commits/', NO_COMMITS, {
    caption: 'Commits',
    cards: true,
    columns: columns('Commit*', 'Author', 'Day', '>Added', '>By agents', '>Cost'),
    rows: checkpoints.map((each) => ({
      cells: [
        {
          text: brief(each.subject) || '(no subject)',
          to: paths.commit(each.id),
          note: brief([shortSha(each), projectOf(each).text, each.branch].filter(Boolean).join(' · ')),
        },
        brief(each.author, 40),
        fullDay(site.clock.day(each.created_at)),
        formatCount(each.agent_lines + each.other_lines),
        agentShare(each),
        formatCost(costOf(each)),
      ],
    })),
  });
  const pages = checkpoints.map((each): Part => ({
    key: paths.commit(each.id),
    revision: fingerprint([
      each,
      projectOf(each),
      formatCost(costOf(each)),
      each.turns.map(({ session }) => revisions.get(session)),
    ]),
    async *files() {
      yield {
        path: paths.commit(each.id),
        page: await commitPage(site, each.id, costOf(each), projectOf(each)),
      };
    },
  }));
  return [...list, ...pages];
}

function limited(grid: Grid): Grid {
  const more = grid.rows.length - MOST_ROWS;
  const last = { cells: grid.columns.map((_, at) => (at ? '' : `and ${formatCount(more)} more`)) };
  return more > 0 ? { ...grid, rows: [...grid.rows.slice(0, MOST_ROWS), last] } : grid;
}

async function commitPage({ ledger, clock }: Site, id: string, cost: Cost, project: Value): Promise<Page> {
  const shown = await showCheckpoint(ledger, { id });
  const title = brief(shown.subject, 160) || shortSha(shown);
  const others =
    shown.attribution === 'content'
      ? 'Not known'
      : shown.unknown_lines
        ? 'By people, or not known'
        : 'By people';
  const where = [
    shortSha(shown),
    shown.author,
    fullDay(clock.day(shown.created_at)),
    project.text,
    shown.branch,
  ];
  const figures: Fact[] = [
    {
      label: 'Cost',
      text: formatCost(cost),
      note: withMarks('of the turns that no earlier commit holds', cost),
    },
    { label: 'By agents', text: formatCount(shown.agent_lines), note: 'added lines' },
    { label: others, text: formatCount(shown.other_lines), note: 'added lines' },
    {
      label: 'Turns',
      text: formatCount(shown.turns.length),
      note: plural(new Set(shown.turns.map(({ short_id }) => short_id)).size, 'session'),
    },
  ];
  const prompts: Grid = {
    caption: 'Prompts',
    columns: columns('Prompt*', 'Agent'),
    rows: shown.turns.map(({ session, title, agent, turn, prompt, reconstructed }) => ({
      cells: [
        session
          ? {
              text: brief(prompt ?? 'The start of the session', 200),
              to: paths.session(session) + (turn ? fragment(entryAnchor(turn)) : ''),
              note: brief(title ?? '') + (reconstructed ? ' (reconstructed)' : ''),
            }
          : { text: 'A session that this ledger does not hold', style: 'muted' },
        brief(agent ?? '', 40),
      ],
    })),
  };
  const files: Grid = {
    caption: 'Files',
    columns: columns('File*', '>By agents', `>${others}`, '>Share'),
    rows: shown.files.map((file) => ({
      cells: [
        { text: brief(file.path, 160), style: 'code' },
        formatCount(file.agent_lines),
        formatCount(file.other_lines),
        agentShare(file),
      ],
    })),
  };
  const isInferred = shown.inferred || shown.attribution === 'content';
  const props: CommitProps = {
    heading: {
      title,
      lede: brief(where.filter(Boolean).join(' · '), 300),
      trail: [{ text: 'Commits', to: 'commits/' }, project],
      about: `Commit · ${shortSha(shown)}`,
    },
    figures,
    isInferred,
    grids: [prompts, files].map(limited),
  };
  return { view: 'Commit', title, props };
}
