import fs from 'node:fs';
import { resolve } from 'node:path';
import { InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { plural } from '../../../store/base/text/format.js';
import { describeColumn } from '../../../store/queries/tables.js';
import { importRows } from '../../../store/records/tables/import/import.js';
import { checkImportSize } from '../../../store/records/tables/import/read.js';
import { DATE_ORDERS } from '../../../store/records/tables/timestamps.js';
import { collect, defineCommand } from '../../command.js';

function rowNumber(text: string) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Rows count from 1, as in a spreadsheet.');
}

function delimiter(text: string) {
  if (/^(tab|\\t)$/i.test(text)) return '\t';
  if (/^[^"\r\n]$/.test(text)) return text;
  throw new InvalidArgumentError('Give one character, or "tab".');
}

export default defineCommand((command, env) =>
  command
    .description('Add the rows of a CSV, TSV, JSON or JSON Lines file, creating the table if there is none')
    .argument('<slug>')
    .argument('<file>', 'or - for standard input')
    .addOption(new Option('--date-order <order>', 'how to read 03/04/2026').choices(DATE_ORDERS))
    .addOption(new Option('--decimal <mark>', 'how to read 1,250').choices(['point', 'comma'] as const))
    .option('--encoding <name>', 'such as windows-1252 or shift_jis (default: detected)')
    .option('--delimiter <character>', 'what parts the cells, or "tab" (default: detected)', delimiter)
    .option('--header-row <n>', 'the row that names the columns (default: detected)', rowNumber)
    .option('--skip-row <n>', 'leave a row out; may be repeated', (text, rows: number[] = []) => [
      ...rows,
      rowNumber(text),
    ])
    .option('--null <text>', 'a spelling of "no value", such as n/a; may be repeated', collect)
    .option('--ignore-unknown', 'leave out columns that the table lacks')
    .option('--upsert', 'change the rows that have the same id or primary key')
    .option('--append', "give every row a new id, whatever the file's ids")
    .option('--dry-run', 'check the file, and write nothing')
    .action(async (slug, file, options) => {
      checkImportSize(fs.statSync(resolve(env.cwd, file), { throwIfNoEntry: false })?.size ?? 0);
      const result = await importRows(await env.ledger(), slug, await env.readInput(file), options);
      for (const note of result.notes) env.warn(note);
      env.print(
        { ...result, columns: result.columns.map(describeColumn) },
        ({ created, inserted, updated, unchanged, columns }) => {
          const others = [updated && `${updated} changed`, unchanged && `${unchanged} already there`].filter(
            Boolean,
          );
          const table = created
            ? `a new table ${slug}: ${columns.map(({ name, type }) => `${name} (${type})`).join(', ')}`
            : slug;
          return `${options.dryRun ? 'Would add' : 'Added'} ${plural(inserted, 'row')} to ${table}${others.length ? `; ${others.join(', ')}` : ''}.`;
        },
      );
    }),
);
