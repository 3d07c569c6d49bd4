// Agents that write another agent's format. Only the place of their files tells them apart.
import type { Places } from './places.js';

interface Borrower {
  agent: string;
  /** The agent whose format it writes. */
  lender: string;
  /** What the paths of its transcripts contain, written with `/`. */
  path: RegExp;
  places: Places;
}

const openCodeFork = (agent: string): Borrower => ({
  agent,
  lender: 'opencode',
  path: RegExp(`/${agent}/(storage/|[^/]+\\.db$)|/${agent}[^/]*\\.db$`),
  places: { data: [`${agent}/${agent}*.db`, `${agent}/storage/session`] },
});

export const BORROWERS: readonly Borrower[] = [
  openCodeFork('kilo'),
  openCodeFork('mimocode'),
  {
    agent: 'openclaude',
    lender: 'claude',
    path: /\/\.openclaude\/projects\//,
    places: { home: ['.openclaude/projects'] },
  },
  {
    agent: 'qoder',
    lender: 'claude',
    path: /\/(\.qoder(work)?|Qoder\/SharedClientCache\/cli)\/projects\//,
    places: {
      home: ['.qoder/projects', '.qoderwork/projects'],
      apps: ['Qoder/SharedClientCache/cli/projects'],
    },
  },
  { agent: 'iflow', lender: 'claude', path: /\/\.iflow\/projects\//, places: { home: ['.iflow/projects'] } },
  {
    agent: 'trae',
    lender: 'codex',
    path: /\/\.trae\/cli\/\w*sessions\//,
    places: { home: ['.trae/cli/sessions', '.trae/cli/archived_sessions'] },
  },
  // Only its early versions did.
  { agent: 'qwen', lender: 'gemini', path: /\/\.qwen\/tmp\//, places: { home: ['.qwen/tmp/*/chats'] } },
  { agent: 'omp', lender: 'pi', path: /\/\.omp\/agent\//, places: { home: ['.omp/agent/sessions'] } },
  {
    agent: 'openclaw',
    lender: 'pi',
    path: /\/\.openclaw\/agents\//,
    places: { home: ['.openclaw/agents/*/sessions'] },
  },
  {
    agent: 'positron',
    lender: 'copilot',
    path: /\/Positron\/User\//,
    places: { apps: ['Positron/User/workspaceStorage/*/chatSessions'] },
  },
];

/** The agent whose format this one writes, which for most is the agent itself. */
export const lenderOf = (agent: string) => BORROWERS.find((each) => each.agent === agent)?.lender ?? agent;

/** Who wrote a file that is in `agent`'s format. */
export function writerOf(agent: string, file: string) {
  const path = file.replaceAll('\\', '/');
  return BORROWERS.find((each) => each.lender === agent && each.path.test(path))?.agent ?? agent;
}

/** A format alone names its owner. Any other sign that a borrower of it wrote the session counts for more. */
export const likelierAgent = (byFormat: string, other = '') =>
  lenderOf(other) === byFormat ? other : byFormat;
