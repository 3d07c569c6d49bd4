import { profile } from '../../store/queries/profile.js';
import { defineCommand } from '../command.js';
import { describeProfile } from '../profile.js';
import { noSessionsAdvice, withSessionFilters } from '../session-filters.js';

export default defineCommand((command, env) =>
  withSessionFilters(command)
    .description('Show what the money paid for, down to files and commands, and what to change')
    .argument('[session]', 'only this session')
    .option('--limit <count>', 'the most items and examples in each list', Number)
    .action(async (session, { limit, ...filter }) => {
      const result = await profile(await env.ledger(), { session, limit, ...filter });
      const isFiltered = Object.keys(filter).length > 0;
      env.print(result, () =>
        result.sessions ? describeProfile(result, limit) : noSessionsAdvice(isFiltered),
      );
    }),
);
