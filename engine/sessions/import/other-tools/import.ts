import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Ledger } from '../../../../store/ledger/ledger.js';
import { linkEntireCommits } from '../../links/entire.js';
import { type ImportOptions, importSessions } from '../import.js';
import { unpackEntire } from './entire.js';
import { Unpacked } from './history.js';
import { unpackOx } from './ox.js';

const TOOLS = { entire: unpackEntire, ox: unpackOx };

/** Imports what another tool has recorded in these repositories. */
export async function importFromTool(ledger: Ledger, tool: keyof typeof TOOLS, options: ImportOptions) {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'daybook-import-')));
  try {
    const unpacked = new Unpacked(dir);
    for (const repository of options.paths ?? []) await TOOLS[tool](repository, unpacked);
    const { annotations, origins, warnings } = unpacked;
    const report = await importSessions(ledger, {
      ...options,
      paths: [...annotations.keys()],
      annotations,
      repositories: options.paths,
    });
    const originOf = (path: string) => origins.get(path) ?? path;
    const skipped = report.skipped.map(({ path, reason }) => ({ path: originOf(path), reason }));
    let commits_linked = 0;
    for (const [repository, links] of options.dryRun ? [] : unpacked.links)
      commits_linked += await linkEntireCommits(ledger, repository, links, (commit) =>
        unpacked.skip(
          commit,
          'this copy of the repository lacks some files of the commit, so it was not linked',
        ),
      );
    return {
      ...report,
      empty: report.empty.map(originOf),
      skipped: [...unpacked.skipped, ...skipped],
      warnings,
      commits_linked,
    };
  } finally {
    fs.rmSync(dir, { recursive: true, force: true });
  }
}
