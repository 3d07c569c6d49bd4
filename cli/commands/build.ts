import { resolve } from 'node:path';
import { plural } from '../../store/base/text/format.js';
import { ownSite } from '../../store/ledger/local-copies.js';
import { defineCommand } from '../command.js';
import { progressBar } from '../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('Write the ledger out as a static site')
    .option('--out <dir>', "where (default: daybook/site in the ledger's git folder)")
    .option('--base <path>', 'the path that the site will be served under', '/')
    .option('--no-search', 'leave out the search index')
    .action(async ({ out, base, search }) => {
      const { buildForReaders } = await import('../../site/build/for-readers.js');
      const { notingFailure } = await import('../../site/build/failure.js');
      const folder = out && resolve(env.cwd, out);
      const ledger = await notingFailure(folder, () => env.ledger());
      const bar = progressBar('Building');
      const built = await buildForReaders(ledger, {
        out: folder || ownSite(ledger, 'site'),
        base,
        search,
        progress: (done, total) => bar.update(done, total),
      }).finally(bar.clear);
      for (const warning of built.warnings) env.warn(warning);
      env.print(
        built,
        ({ out, pages, rendered }) =>
          `Built ${plural(pages, 'page')} in ${out} (${rendered} new or changed).`,
      );
    }),
);
