import { Option } from '@commander-js/extra-typings';
import { clip } from '../../../store/base/text/clip.js';
import { formatDuration } from '../../../store/base/text/format.js';
import { Zone } from '../../../store/base/zone.js';
import { listRuns } from '../../../store/queries/runs.js';
import { RUN_STATUSES } from '../../../store/records/runs/format.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { paintStatus } from '../../runs/describe.js';
import { columns, paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('List runs, newest first')
    .option('--workflow <id>', 'only those of this workflow')
    .addOption(new Option('--status <status>', 'only those with this status').choices(RUN_STATUSES))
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
        const zone = new Zone(undefined);
        const rows = runs.map((run) => [
          paint('cyan', run.run_id),
          zone.clockOf(Date.parse(run.started_at)).replace('T', ' '),
          ...[run.workflow_id, run.trigger, paintStatus(run.status)],
          run.duration_ms === null ? '' : formatDuration(run.duration_ms),
          clip(run.error ?? '', 60),
        ]);
        return (
          columns(['ID', 'STARTED', 'WORKFLOW', 'TRIGGER', 'STATUS', '>TOOK', 'ERROR'], rows) +
          moreHint(next_cursor)
        );
      });
    }),
);
