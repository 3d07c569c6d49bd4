import { extname, resolve } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import { writeAtomically } from '../../../store/base/files.js';
import { plural } from '../../../store/base/text/format.js';
import { exportTable } from '../../../store/queries/tables.js';
import { defineCommand } from '../../command.js';
import { atOption, orderOption, searchOption, whereOption } from '../../tables/conditions.js';
import { warnOf } from '../../tables/print.js';
import { write } from '../../terminal.js';

const FORMATS = ['csv', 'json', 'jsonl'] as const;

export default defineCommand((command, env) =>
  command
    .description('Write the rows as CSV, JSON or JSON Lines')
    .argument('<slug>')
    .addOption(new Option('--format <format>', "default: by --out's extension, else csv").choices(FORMATS))
    .option('--out <file>', 'write to a file in place of standard output')
    .addOption(whereOption())
    .addOption(searchOption())
    .addOption(orderOption())
    .addOption(atOption())
    .action(async (slug, { format: named, out, where, ...options }) => {
      const format =
        named ??
        FORMATS.find((each) => extname(out ?? '').toLowerCase() === `.${each}`) ??
        (env.json ? 'json' : 'csv');
      const { text, count, warnings } = await exportTable(await env.ledger(), {
        slug,
        format,
        conditions: where,
        ...options,
      });
      warnOf(env, warnings);
      if (out) {
        writeAtomically(resolve(env.cwd, out), text);
        env.print(
          { out: resolve(env.cwd, out), format, count },
          () => `Wrote ${plural(count, 'row')} to ${out}.`,
        );
      } else if (env.json && format !== 'json') env.print({ format, count, text }, () => '');
      else if (process.stdout.isTTY) write(process.stdout, text);
      else process.stdout.write(text);
    }),
);
