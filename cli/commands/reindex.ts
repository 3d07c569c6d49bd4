import { formatCount, plural } from '../../store/base/text/format.js';
import { reindex } from '../../store/records/sessions/reindex.js';
import { defineCommand } from '../command.js';

export default defineCommand((command, env) =>
  command.description('Recompute all that is derived from the stored records').action(async () => {
    const report = await reindex(await env.ledger());
    env.print(report, ({ sessions, corrected, skipped }) =>
      [
        `Read ${plural(sessions, 'session')} again, corrected ${formatCount(corrected)}, and rebuilt the index.`,
        ...skipped.map(({ reason }) => `Skipped: ${reason}`),
      ].join('\n'),
    );
    if (report.skipped.length) env.fail();
  }),
);
