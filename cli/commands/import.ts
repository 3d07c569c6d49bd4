import fs from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import { importSessions } from '../../engine/sessions/import/import.js';
import { importFromTool } from '../../engine/sessions/import/other-tools/import.js';
import type { ImportReport } from '../../engine/sessions/import/report.js';
import { DaybookError, usageError } from '../../store/base/errors.js';
import { formatCount, plural } from '../../store/base/text/format.js';
import { readGitConfig } from '../../store/git/config.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { readTimeRange } from '../../store/queries/time-range.js';
import { checkoutAt, projectOf } from '../../store/records/sessions/project.js';
import { describeRetention, shortRetentions } from '../../store/transcripts/retention.js';
import { defineCommand } from '../command.js';
import { adviseOnLookAlikes } from '../look-alikes.js';
import { paint, progressBar } from '../terminal.js';

const MOST_LISTED = 10;
/** Every start of an agent that ends without a prompt leaves one. */
const MOST_EMPTY_LISTED = 3;

export default defineCommand((command, env) =>
  command
    .description("Record agents' sessions in the ledger, redacted")
    .argument('[paths...]', "transcripts or folders (default: every agent's usual place)")
    .addOption(
      new Option(
        '--from <tool>',
        "the paths are repositories that hold this tool's history (default: this folder)",
      ).choices(['entire', 'ox'] as const),
    )
    .option('--all', "into a shared ledger, take every project's sessions and not only this repository's")
    .option('--agent <name>', 'only this agent, such as claude or codex')
    .option('--project <name>', 'only this project')
    .option('--since <when>', 'only sessions active since a date, or a span ago such as 7d')
    .option('--dry-run', 'say what would happen, and write nothing')
    .action(async (named, { from: tool, all, agent, project, since, dryRun = false }) => {
      const ledger = await env.ledger();
      const paths = (tool && named.length === 0 ? ['.'] : named).map((path) => resolve(env.cwd, path));
      const { from } = readTimeRange({ since });
      const scope = {
        agent: agent?.toLowerCase(),
        project,
        since: from === undefined ? undefined : new Date(from).toISOString(),
        repository: all || paths.length ? undefined : await repositoryToKeepTo(ledger, env.cwd),
      };
      const bar = progressBar('Importing');
      const options = {
        paths,
        scope,
        dryRun,
        onProgress: (done: number, total: number) => bar.update(done, total),
      };
      const importing = tool
        ? importFromTool(ledger, tool, options)
        : importSessions(ledger, options).then((report) => ({ ...report, warnings: [], commits_linked: 0 }));
      const report = await importing.finally(bar.clear);
      if (paths.length) refuseIfNothingWasRead(report, paths);
      const retention = (paths.length ? [] : await shortRetentions(homedir(), process.env)).filter(
        (each) => each.agent === (scope.agent ?? each.agent),
      );
      const warnings = [...report.warnings, ...retention.map(describeRetention)];
      for (const warning of shortened(warnings)) env.warn(warning);
      env.print({ ...report, warnings, retention, dry_run: dryRun }, () =>
        describe(report, dryRun, scope.repository?.project),
      );
      if (report.imported && !dryRun) await adviseOnLookAlikes(env);
    }),
);

/** A bad file never stops the others, but a path that does not exist, with nothing else to do, is a mistake. */
function refuseIfNothingWasRead({ skipped }: ImportReport, paths: string[]) {
  if (paths.some((path) => fs.existsSync(path))) return;
  throw new DaybookError('nothing-to-import', {
    message: skipped.map(({ path, reason }) => `Cannot import ${path}: ${reason}.`).join('\n'),
    fix: "Check the path, or name none to look in every agent's usual place.",
  });
}

/** Others read a ledger that has a remote, so private work must not reach it by default. */
async function repositoryToKeepTo(ledger: Ledger, cwd: string) {
  const hasRemote = [...(await readGitConfig(ledger.dir)).keys()].some((key) =>
    /^remote\..*\.url$/.test(key),
  );
  if (!hasRemote && !ledger.repository.bare) return undefined;
  const checkout = await checkoutAt(cwd);
  if (checkout && checkout.top !== ledger.dir) return projectOf({ cwd });
  throw usageError(
    "This ledger is shared, so import takes only the current code repository's sessions, and this folder is not in one.",
    'Run it inside a code repository, name the transcripts, or add --all to share every session on this machine.',
  );
}

const shortened = (lines: string[], most = MOST_LISTED) => [
  ...lines.slice(0, most),
  ...(lines.length > most ? [`… and ${formatCount(lines.length - most)} more (see --json)`] : []),
];

function describe(
  report: ImportReport & { commits_linked: number },
  dryRun: boolean,
  repository: string | undefined,
) {
  const { imported, updated, unchanged, left_out, skipped, secrets_redacted, partial, empty } = report;
  const unknown = Object.entries(report.unknown_types).map(
    ([type, count]) => `${type} (${formatCount(count)})`,
  );
  const headline = `${dryRun ? 'Would import' : 'Imported'} ${plural(imported, 'session')}; ${formatCount(updated)} updated, ${formatCount(unchanged)} unchanged.`;
  const listed = (lines: string[]) => shortened(lines).map((line) => paint('yellow', line));
  return [
    imported + updated + unchanged + left_out
      ? headline
      : 'No sessions were found. Name a transcript or a folder: daybook import PATH',
    report.commits_linked && `Linked ${plural(report.commits_linked, 'commit')} to them.`,
    secrets_redacted && `Redacted ${plural(secrets_redacted, 'secret')}.`,
    left_out &&
      `Left out ${plural(left_out, 'session')}${repository ? `. Only those of ${repository} are taken without --all` : ' that the filters do not match'}.`,
    ...shortened(
      empty.map((path) => `Found no conversation in ${path}`),
      MOST_EMPTY_LISTED,
    ),
    unknown.length && `Kept records of unknown types: ${unknown.join(', ')}.`,
    ...listed(
      partial.map(
        (name) =>
          `${name} is partial: some records were damaged or too large. The rest is kept; import again if you repair the file.`,
      ),
    ),
    ...listed(skipped.map(({ path, reason }) => `Skipped ${path}: ${reason}`)),
  ]
    .filter(Boolean)
    .join('\n');
}
