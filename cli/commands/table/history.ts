import { tableHistory } from '../../../store/queries/tables.js';
import type { RowEvent } from '../../../store/records/tables/history.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { showCell } from '../../tables/print.js';
import { paint } from '../../terminal.js';

const VERBS = { insert: 'inserted', update: 'updated', delete: 'deleted' };

function describe({ commit, at, author, run, action, changes }: RowEvent) {
  const cells = changes.map(({ column, from, to }) => {
    const values = { insert: [to], update: [from, to], delete: [from] }[action];
    return `  ${column}: ${values.map(showCell).join(' → ')}`;
  });
  return [
    `${paint('yellow', commit.slice(0, 10))}  ${at}  ${VERBS[action]} by ${run ? `run ${run}` : author}`,
    ...cells,
  ].join('\n');
}

export default defineCommand((command, env) =>
  command
    .description('Show who changed which cell of a row, and when')
    .argument('<slug>')
    .argument('<id>', "the row's id", Number)
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async (slug, id, options) => {
      const result = await tableHistory(await env.ledger(), { slug, id, ...options });
      env.print(
        result,
        ({ history, next_cursor }) => history.map(describe).join('\n') + moreHint(next_cursor),
      );
    }),
);
