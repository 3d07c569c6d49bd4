import { resolve } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import { publishAfterEachPush } from '../../engine/server/publish/on-push.js';
import { usageError } from '../../store/base/errors.js';
import { plural } from '../../store/base/text/format.js';
import { defineCommand } from '../command.js';
import { atTerminal } from '../terminal.js';

const READERS = {
  public: 'anybody',
  host: 'whoever the host lets in',
  passphrase: 'whoever has the passphrase',
};

export default defineCommand((command, env) =>
  command
    .description('Build the site, and push it to a branch or put it in a folder')
    .option('--branch <name>', 'the branch, which is replaced', 'gh-pages')
    .option('--remote <remote>', "a remote's name or address", 'origin')
    .addOption(new Option('--out <dir>', 'a folder, in place of a branch').conflicts(['branch', 'remote']))
    .option('--on-push', 'with --out, in a bare ledger: also after each push')
    .option(
      '--base <path>',
      "the path that it is served under (default: /, or on GitHub the repository's name)",
    )
    .option('--check', 'only fail if site.access does not allow a site here')
    .action(async ({ out, onPush, check, base, ...place }) => {
      const { publishToBranch, publishToFolder, requireAccess } =
        await import('../../engine/server/publish/publish.js');
      const { notingFailure } = await import('../../site/build/failure.js');
      const folder = out && !check ? resolve(env.cwd, out) : undefined;
      const ledger = await notingFailure(folder, () => env.ledger());
      const access = await notingFailure(folder, () => requireAccess(ledger));
      const { requirePrivatePagesInJob } = await import('../../engine/server/publish/pages.js');
      if (access === 'host' && (check || out)) await requirePrivatePagesInJob(ledger);
      if (check) return env.print({ access }, () => `The site is for ${READERS[access]}.`);
      if (onPush && !out) throw usageError('--on-push needs a folder.', 'Name it with --out DIR.');
      const published = out
        ? await publishToFolder(ledger, resolve(env.cwd, out), base)
        : await publishToBranch(ledger, { ...place, base, interactive: atTerminal() });
      if (onPush) await publishAfterEachPush(ledger, published.out, base);
      for (const warning of published.warnings) env.warn(warning);
      const where = out ? published.out : `the branch ${place.branch}`;
      env.print(
        published,
        ({ pages }) => `Published ${plural(pages, 'page')} to ${where}, for ${READERS[access]}.`,
      );
    }),
);
