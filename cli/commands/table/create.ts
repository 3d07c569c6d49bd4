import { decodeText } from '../../../store/base/text/decode.js';
import { plural } from '../../../store/base/text/format.js';
import { describeColumn } from '../../../store/queries/tables.js';
import { checkSlug } from '../../../store/records/tables/layout.js';
import { parseSchemaFile } from '../../../store/records/tables/schema.js';
import { createTable } from '../../../store/records/tables/structure.js';
import { defineCommand } from '../../command.js';
import { warnOf } from '../../tables/print.js';

export default defineCommand((command, env) =>
  command
    .description('Create a table from a schema')
    .argument('<slug>', 'its name, in lower-case letters, digits and hyphens')
    .requiredOption('--schema <file>', 'a YAML or JSON file with its `columns`; - for standard input')
    .action(async (slug, { schema: file }) => {
      checkSlug(slug);
      const given = parseSchemaFile(
        file === '-' ? 'standard input' : file,
        await decodeText(await env.readInput(file)),
      );
      const { columns } = await createTable(await env.ledger(), slug, given);
      warnOf(env, given.warnings);
      env.print(
        { slug, columns: columns.map(describeColumn) },
        () => `Created table ${slug}, with ${plural(columns.length, 'column')}.`,
      );
    }),
);
