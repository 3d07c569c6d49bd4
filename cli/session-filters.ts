import type { Command } from '@commander-js/extra-typings';

/** The options that narrow a list, a search or totals to some sessions. */
export const withSessionFilters = (command: Command) =>
  command
    .option('--project <name>', 'only this project')
    .option('--agent <name>', 'only this agent, such as claude or codex')
    .option('--model <id>', 'only this model')
    .option('--provider <name>', "only this maker's models, such as anthropic")
    .option('--user <name>', "only this person's sessions")
    .option('--branch <name>', 'only this branch')
    .option('--since <when>', 'from a date, a time, or a span ago such as 7d')
    .option('--until <when>', 'up to the end of a date, a time, or a span ago')
    .option('--timezone <zone>', "the zone that days are counted in (default: this machine's)");

export const noSessionsAdvice = (isFiltered: boolean) =>
  isFiltered
    ? 'No session matches. Loosen the filters to see more.'
    : 'No sessions yet. Record some with `daybook import`.';
