import fs from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import { finishWork } from '../../engine/sessions/recordings/finish-work.js';
import { forgetRemovedText } from '../../engine/sessions/recordings/forget-text.js';
import { DaybookError } from '../../store/base/errors.js';
import { formatDuration, plural } from '../../store/base/text/format.js';
import { shellWord } from '../../store/base/text/shell-word.js';
import { uncommittedFiles } from '../../store/git/status.js';
import { unpushedLiteralWarnings } from '../../store/health/secrets/literals.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { unitOf } from '../../store/records/kinds.js';
import { obstacleError } from '../../store/sync/advice.js';
import { backlog } from '../../store/sync/backlog.js';
import { describeReturnedText, findReturnedText } from '../../store/sync/purge/returned.js';
import { findRemote } from '../../store/sync/remote.js';
import type { SyncReport } from '../../store/sync/report.js';
import { forgetDropped, restoreDropped } from '../../store/sync/settle-dropped.js';
import { sync } from '../../store/sync/sync.js';
import { defineCommand } from '../command.js';
import type { Env } from '../env.js';
import { pathLines } from '../path-list.js';
import { askToShare, describeUnshared, shareNamed } from '../sharing.js';
import { atTerminal } from '../terminal.js';

const IDS_SHOWN = 20;

export default defineCommand((command, env) =>
  command
    .description("Exchange changes with the ledger's remote")
    .option('--ours <path...>', 'settle a conflict in favour of the version committed here')
    .option('--theirs <path...>', "settle a conflict in favour of the remote's version")
    .option('--share [project...]', "send imported sessions that are held back: these projects', or all")
    .option('--restore', 'send again the records that a force push took from the remote')
    .addOption(new Option('--forget', 'delete those records from this clone too').conflicts('restore'))
    .action(async ({ ours = [], theirs = [], share, restore, forget }) => {
      const ledger = await env.ledger();
      await finishWork();
      const choose = <Side>(paths: string[], side: Side) =>
        paths.map((path) => [unitNamed(ledger, env.cwd, path), side] as const);
      const choices = new Map([...choose(ours, 'ours' as const), ...choose(theirs, 'theirs' as const)]);
      for (const warning of await unpushedLiteralWarnings(ledger)) env.warn(warning);
      const report = await sync(ledger, {
        interactive: atTerminal(),
        choices,
        // The --yes of --forget is no consent to sharing.
        askToShare: share ? shareNamed(env, share) : forget ? undefined : askToShare(env),
        settleDropped: restore
          ? () => restoreDropped(ledger)
          : forget && (() => forgetDropped(ledger, confirmForgetting(env))),
      }).catch(async (error) => {
        throw await withBacklog(ledger, error);
      });
      if (report.received) await forgetRemovedText(ledger);
      const uncommitted = (await uncommittedFiles(ledger.repository)).map(({ path }) => path);
      const purged_text_back = await findReturnedText(ledger);
      if (!env.json || report.obstacles.length === 0)
        env.print({ ...report, purged_text_back, uncommitted }, () => describe(ledger, report, uncommitted));
      if (purged_text_back) env.warn(Object.values(describeReturnedText(purged_text_back)).join('\n'));
      if (report.obstacles.length) throw obstacleError(ledger, report);
    }),
);

const confirmForgetting = (env: Env) => (units: string[]) =>
  env.confirm(
    [
      'This deletes for good what a force push took from the remote. No other copy may be left:',
      ...pathLines(units),
    ].join('\n'),
  );

/** A path may be given from the ledger's top, as sync prints it, or from the current folder. */
function unitNamed({ dir }: Ledger, cwd: string, path: string) {
  const file =
    fs.existsSync(resolve(cwd, path)) && !relative(dir, resolve(cwd, path)).startsWith('..')
      ? resolve(cwd, path)
      : resolve(dir, path);
  return unitOf(relative(dir, file).replaceAll(sep, '/'));
}

function describe({ dir }: Ledger, report: SyncReport, uncommitted: string[]) {
  const { remote, sent, received, notes, obstacles, unshared } = report;
  if (!remote) {
    return `The ledger has no remote, so it stays on this machine. To share it:\n  git -C ${shellWord(dir)} remote add origin URL && daybook sync`;
  }
  const summary =
    sent || received || obstacles.length
      ? `Sent ${plural(sent, 'commit')} to ${remote}, and received ${plural(received, 'commit')}.`
      : uncommitted.length
        ? `There was no commit to send to ${remote}, and none to receive.`
        : `Already in step with ${remote}.`;
  const shown = notes.filter((note) => note.kind !== 'row-renumbered');
  const renumbered = notes.filter((note) => note.kind === 'row-renumbered');
  const lines = [...shown, ...renumbered.slice(0, IDS_SHOWN)].map(({ message }) => message);
  const more = renumbered.length - IDS_SHOWN;
  if (more > 0) lines.push(`${plural(more, 'more row')} of yours got new ids, in the same order.`);
  if (unshared?.declined) lines.push(...describeUnshared(unshared).split('\n'));
  if (uncommitted.length) {
    const git = `git -C ${shellWord(dir)}`;
    lines.push(
      'Not sent, because it is not committed:',
      ...pathLines(uncommitted),
      `To send it:  ${git} add -A && ${git} commit -m Edit && daybook sync`,
    );
  }
  return [summary, ...lines, ...describeSettled(report)].join('\n  ');
}

function describeSettled({ restored, restored_from = [], forgotten }: SyncReport) {
  if (!forgotten) return [];
  const listed = (heading: string, units: string[] = []) =>
    units.length ? [heading, ...pathLines(units)] : [];
  const lines = [
    ...listed('Restored:', restored),
    ...listed(
      restored ? 'Left as the remote has them, since people edit these:' : 'Deleted from this clone:',
      forgotten,
    ),
    ...(forgotten.length ? restored_from : []).map(
      (commit) => `To get one back, before git tidies up:  git checkout ${commit.slice(0, 12)} -- FILE`,
    ),
  ];
  return lines.length ? lines : [`There was nothing to ${restored ? 'restore' : 'forget'}.`];
}

async function withBacklog(ledger: Ledger, error: unknown) {
  if (!(error instanceof DaybookError) || !/^(remote-|push-refused)/.test(error.code)) return error;
  const remote = await findRemote(ledger);
  const waiting = remote && (await backlog(ledger, remote));
  if (!waiting?.oldest_unpushed_at) return error;
  const age = formatDuration(Date.now() - Date.parse(waiting.oldest_unpushed_at));
  const kept = `Everything is kept here: ${plural(waiting.ahead, 'unpushed commit')}, the oldest ${age} old.`;
  return new DaybookError(error.code, {
    ...error.toJSON(),
    message: `${error.message}\n${kept}`,
    data: waiting,
  });
}
