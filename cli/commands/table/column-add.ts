import { describeColumn } from '../../../store/queries/tables.js';
import { addColumn } from '../../../store/records/tables/structure.js';
import { COLUMN_TYPES } from '../../../store/records/tables/values.js';
import { defineCommand } from '../../command.js';

export default defineCommand((command, env) =>
  command
    .description('Add a column')
    .argument('<slug>')
    .argument('<name>')
    .argument('[type]', 'the same as --type')
    .option('--type <type>', `${COLUMN_TYPES.join(', ')} (default: string, or enum with --enum)`)
    .option('--enum <a,b,c>', 'the choices of an enum', (text) =>
      text.split(',').map((choice) => choice.trim()),
    )
    .option('--default <value>', 'for rows that are given no value, the present ones included')
    .option('--required', 'every new row must be given a value')
    .option('--indexed', 'make conditions and orders on it fast')
    .option('--allow-secrets', 'accept values that look like credentials')
    .option('--description <text>', 'what it holds')
    .action(async (slug, name, typeGiven, { type = typeGiven, allowSecrets, ...rest }) => {
      const definition = {
        name,
        type: type ?? (rest.enum ? 'enum' : 'string'),
        ...rest,
        allow_secrets: allowSecrets,
      };
      const column = await addColumn(await env.ledger(), slug, definition);
      env.print(
        { slug, column: describeColumn(column) },
        () => `Added the ${column.type} column ${name} to ${slug}.`,
      );
    }),
);
