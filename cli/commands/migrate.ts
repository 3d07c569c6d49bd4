import { plural } from '../../store/base/text/format.js';
import { FORMAT, formatAt } from '../../store/ledger/format.js';
import { migrate } from '../../store/records/migrate.js';
import { PIPELINE_FILES } from '../../store/records/pipelines/verify.js';
import { findRemote } from '../../store/sync/remote.js';
import { defineCommand } from '../command.js';
import { atTerminal } from '../terminal.js';

const WARNING = `Once this is synced, an earlier Daybook refuses the ledger. Colleagues and engines must upgrade to go on, and keep what they have not yet pushed.`;

export default defineCommand((command, env) =>
  command
    .description(`Move the ledger to format ${FORMAT}, which answers without reading transcripts`)
    .action(async () => {
      const ledger = await env.ledger();
      const head = await ledger.head();
      const isShared = ledger.repository.bare || (await findRemote(ledger)) !== undefined;
      const asks = isShared && atTerminal() && (await formatAt(head)) < FORMAT;
      if (asks) await env.confirm(WARNING);

      const report = await migrate(ledger);
      const pipelines: string[] = [];
      for (const [host, path] of Object.entries(PIPELINE_FILES))
        if (await head.entry(path)) pipelines.push(host);
      env.print(report, ({ from, to, sessions, skipped }) =>
        from === to
          ? `The ledger already has format ${to}.`
          : [
              `Moved the ledger and its ${plural(sessions, 'session')} from format ${from} to format ${to}.`,
              ...skipped.map(({ reason }) => `Left as it was: ${reason}`),
              ...pipelines.map(
                (host) =>
                  `The pipeline runs the Daybook that wrote it. Renew it with \`daybook init --ci ${host}\`.`,
              ),
              ...(isShared ? [`Run \`daybook sync\` to share it. ${asks ? '' : WARNING}`.trim()] : []),
            ].join('\n'),
      );
    }),
);
