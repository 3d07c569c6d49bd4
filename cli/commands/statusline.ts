import { Option } from '@commander-js/extra-typings';
import { countCosts } from '../../engine/sessions/statusline/count.js';
import { installStatusLine, uninstallStatusLine } from '../../engine/sessions/statusline/install.js';
import { statusLine } from '../../engine/sessions/statusline/line.js';
import type { Sighting } from '../../engine/sessions/statusline/state.js';
import { codeOf, usageError } from '../../store/base/errors.js';
import { loadPrices } from '../../store/records/prices/load.js';
import { PriceList } from '../../store/transcripts/prices/price.js';
import { defineCommand } from '../command.js';
import type { Env } from '../env.js';
import { atTerminal } from '../terminal.js';

const OFFER = `Claude Code can show this under its prompt:

  $1.84 session · $12.30 today · 84.2k context (42%) · cache cold at 14:32

This adds it to Claude Code's settings, unless they already have a status line.`;

export default defineCommand((command, env) =>
  command
    .description(
      "Print a line for Claude Code's status bar: the session's cost, today's, the context and the cache",
    )
    .addOption(
      new Option('--install', "add it to Claude Code's settings, unless they have a status line").conflicts(
        'uninstall',
      ),
    )
    .option('--uninstall', 'take it out of them')
    .addOption(new Option('--count <session>').hideHelp())
    .action(async ({ install, uninstall, count }) => {
      if (count) return countCosts(JSON.parse(count) as Sighting, await pricesOf(env));
      if (uninstall)
        return env.print(
          await uninstallStatusLine(),
          ({ file }) => `${file} does not run Daybook's status line now.`,
        );
      if (!install && !process.stdin.isTTY) {
        const line = await statusLine((await env.readInput('-')).toString(), ['--ledger', env.ledgerDir]);
        return env.print({ line }, () => line);
      }
      if (!install && !env.yes && !atTerminal())
        throw usageError('Claude Code runs this command, and gives it its input.', 'Add it with --install.');
      if (!install) await env.confirm(OFFER);
      env.print(await installStatusLine(env.ledgerDir), ({ file }) => `Added the status line to ${file}.`);
    }),
);

/** List prices serve where there is no ledger yet. */
async function pricesOf(env: Env) {
  try {
    return await loadPrices(await env.ledger());
  } catch (error) {
    if (codeOf(error) === 'no-ledger') return new PriceList({});
    throw error;
  }
}
