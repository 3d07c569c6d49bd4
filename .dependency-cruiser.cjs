// Which folder may import which. In each list, a room may use only the rooms before it, so there is no cycle.
const ORDERS = {
  '': ['store', 'site', 'engine', 'cli'],
  'store/': ['base', 'git', 'redact', 'ledger', 'transcripts', 'records', 'sync', 'health', 'queries'],
  'store/records/': [
    'kind',
    'prices',
    'sessions',
    'checkpoints',
    'conversations',
    'secrets',
    'workflows',
    'runs',
    'connectors',
    'tables',
    'access',
    'tools',
    'pipelines',
  ],
  'engine/': ['base', 'agents', 'sessions', 'workflows', 'server', 'desktop', 'demo'],
  'engine/workflows/': [
    'connectors',
    'conversations',
    'nodes',
    'workers',
    'runner',
    'triggers',
    'loop',
    'testing',
  ],
};

const rulesFor = ([parent, rooms]) => [
  ...rooms.map((room, at) => ({
    name: `${parent}${room} uses only the rooms before it`,
    from: { path: `^${parent}${room}/` },
    to: {
      path: `^${parent || '(store|site|engine|cli)/'}`,
      pathNot: `^${parent}(${rooms.slice(0, at + 1).join('|')})/`,
    },
  })),
  {
    name: `a new room of ${parent || 'the project'} needs its place in .dependency-cruiser.cjs`,
    from: { path: `^${parent}[^/]+/`, pathNot: `^${parent}(${rooms.join('|')})/` },
    to: {},
  },
];

const kindsAreWalked = {
  name: 'sync and health walk records/kinds.ts, and name no kind',
  // These are about one kind by their nature.
  from: {
    path: '^store/(sync|health)/',
    pathNot: '^store/(sync/unshared|health/delete-session|health/doctor/checks)\\.ts$',
  },
  to: { path: '^store/records/[^/]+/', pathNot: '^store/records/kind/' },
};

const agentsAreListed = {
  name: 'only engine/agents knows one agent program from another',
  from: { pathNot: '^engine/agents/' },
  to: { path: '^engine/agents/[^/]+/' },
};

module.exports = {
  forbidden: [...Object.entries(ORDERS).flatMap(rulesFor), kindsAreWalked, agentsAreListed].map((rule) => ({
    ...rule,
    severity: 'error',
  })),
  options: { includeOnly: '^(store|site|engine|cli)/', tsPreCompilationDeps: true, parser: 'tsc' },
};
