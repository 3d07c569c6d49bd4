import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { buildDemo, holdsDemo } from '../../engine/demo/demo.js';
import { buildSite } from '../../site/build/build.js';
import { DaybookError } from '../../store/base/errors.js';
import { shellWord } from '../../store/base/text/shell-word.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { ownSite } from '../../store/ledger/local-copies.js';
import { openLedger } from '../../store/ledger/open.js';
import { defineCommand } from '../command.js';
import type { Env } from '../env.js';
import { suggestCommands } from '../suggestions.js';

export default defineCommand((command, env) =>
  command
    .description('Build a sample ledger and serve its site. Your own agent history is not read')
    .argument('[dir]', 'where to build it (default: a new temporary folder)')
    .option('--no-serve', 'build the ledger and its site, and stop')
    .option('--port <n>', 'the port; 0 picks a free one (default: $PORT, else 9425, else a free one)')
    .action(async (named, { serve, port }) => {
      const dir = named ? resolve(env.cwd, named) : fs.mkdtempSync(join(tmpdir(), 'daybook-demo-'));
      if (!holdsDemo(dir)) await buildDemo(dir, (activity) => env.tell(`${activity}…`));
      env.tell('Building the site…');
      const ledger = await openLedger(dir);
      const site = serve
        ? null
        : (await buildSite(ledger, { out: ownSite(ledger, 'site'), search: true })).out;
      const url = serve ? await serveDemo(env, ledger, port) : null;
      env.print({ ledger: dir, site, url }, describe);
    }),
);

// The demo is a first impression, so a busy default port is no reason to fail.
async function serveDemo(env: Env, ledger: Ledger, port: string | undefined) {
  const { startServer } = await import('../../engine/server/server.js');
  const warn = (message: string) => env.warn(message);
  const server = await startServer(ledger, { port, warn }).catch((error: unknown) => {
    if (port !== undefined || !(error instanceof DaybookError) || error.code !== 'cannot-listen') throw error;
    return startServer(ledger, { port: 0, warn });
  });
  return server.url;
}

function describe({ ledger, site, url }: { ledger: string; site: string | null; url: string | null }) {
  const on = `--ledger ${shellWord(ledger)}`;
  const suggestions = suggestCommands([
    [`daybook stats --by project ${on}`, 'what each project cost'],
    [`daybook search "cart total" ${on}`, 'find a conversation'],
    url
      ? [`git -C ${shellWord(ledger)} log --stat`, 'it is only files']
      : [`daybook serve ${on}`, 'read the site'],
  ]);
  const ending = url ? `Open ${url}\nPress Ctrl+C to stop.` : `Its site is in ${site}.`;
  return `\nThe demo ledger is ${ledger}.\n\n${suggestions}\n\n${ending}`;
}
