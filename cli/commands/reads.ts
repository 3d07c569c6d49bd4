/** The commands that must start soonest. They have a small bundle of their own, which cli/launcher.ts chooses. */
export const reads = {
  search: () => import('./search.js'),
  stats: () => import('./stats.js'),
  'session list': () => import('./session/list.js'),
  'table query': () => import('./table/query.js'),
};
