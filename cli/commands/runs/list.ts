import { Option } from '@commander-js/extra-typings';
import { clip } from '../../../store/base/text/clip.js';
import { formatDuration } from '../../../store/base/text/format.js';
import { listRuns } from '../../../store/queries/runs.js';
import { asOfNow, describeApproval, OUTCOMES } from '../../../store/records/runs/approvals.js';
import type { RunSummary } from '../../../store/records/runs/run-index.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { localTime, paintOutcome } from '../../runs/describe.js';
import { columns, paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('List runs, newest first')
    .option('--workflow <id>', 'only those of this workflow')
    .addOption(new Option('--status <status>', 'only those with this status').choices(OUTCOMES))
    .option('--trigger <type>', 'only those that such an event started, such as push or cron')
    .option('--since <when>', 'from this date, or a span back such as 7d')
    .option('--until <when>', 'up to and including this date')
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async (options) => {
      env.print(await listRuns(await env.ledger(), options), ({ runs, next_cursor }) => {
        if (runs.length === 0) {
          return Object.keys(options).length
            ? 'No run matches.'
            : 'There are no runs yet. Start one with `daybook run ID`.';
        }
        const rows = runs.map((run) => [
          paint('cyan', run.run_id),
          localTime(run.started_at),
          ...[run.workflow_id, run.trigger, paintOutcome(run.outcome)],
          run.duration_ms === null ? '' : formatDuration(run.duration_ms),
          clip(notesOn(run).join(' '), 100),
        ]);
        return (
          columns(['ID', 'STARTED', 'WORKFLOW', 'TRIGGER', 'STATUS', '>TOOK', 'NOTE'], rows) +
          moreHint(next_cursor)
        );
      });
    }),
);

function notesOn({ parent_run_id, retried_by, error, approvals }: RunSummary) {
  const open = approvals.map(asOfNow).filter(({ status, pending }) => status !== 'approved' || pending);
  return [
    parent_run_id && `Retry of ${parent_run_id}.`,
    retried_by && `Retried as ${retried_by}.`,
    error,
    ...open.map(
      (approval) =>
        (approval.status === 'waiting' && approval.question) || describeApproval(approval, localTime),
    ),
  ].filter(Boolean);
}
