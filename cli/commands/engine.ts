import fs from 'node:fs';
import { Option } from '@commander-js/extra-typings';
import { keepPublished, publishIfAsked } from '../../engine/server/publish/on-push.js';
import { passSummary } from '../../engine/server/publish/summary.js';
import { startEngine, startEngineAfterPush } from '../../engine/workflows/loop/start.js';
import { plural } from '../../store/base/text/format.js';
import { readEngineReport } from '../../store/records/runs/engine-report.js';
import type { RunState } from '../../store/records/runs/format.js';
import { defineCommand } from '../command.js';
import { engineListeners, engineStopSignal } from '../runs/engine-listeners.js';

export default defineCommand((command, env) =>
  command
    .description('Follow the ledger and its remote, and run what is due')
    .option('--once', 'sync, run what is due, sync again and exit')
    .option('--summary <file>', 'with --once: add a table of its runs to this Markdown file')
    .addOption(
      new Option('--after-push', "wait for an engine that is leaving; for a bare ledger's hook").hideHelp(),
    )
    .action(async ({ once = false, afterPush, summary }) => {
      const ledger = await env.ledger();
      const stop = engineStopSignal(env);
      const runs: RunState[] = [];
      const { onRecorded, warn } = engineListeners(env);
      const started = await (afterPush ? startEngineAfterPush : startEngine)(ledger, {
        once,
        stop,
        warn,
        onRecorded(state) {
          onRecorded(state);
          if (once) runs.push(state);
        },
      });
      if (started && !once) env.tell(`Following ${ledger.dir}. Press Ctrl+C to stop.`);
      try {
        const running = started?.engine.run().finally(started.release);
        await (running && !once ? keepPublished(ledger, running, warn) : running);
      } finally {
        if (summary) fs.appendFileSync(summary, await passSummary(ledger, runs));
        if (once && ledger.repository.bare) await publishIfAsked(ledger);
      }
      if (!started) return;
      const { left = [] } = readEngineReport(ledger) ?? {};
      const done = [
        runs.length > 0 && `Recorded ${plural(runs.length, 'run')}.`,
        left.length > 0 && `Left ${plural(left.length, 'workflow')} to another engine.`,
      ].filter(Boolean);
      env.print(
        { runs: runs.map(({ run_id, workflow_id, status }) => ({ run_id, workflow_id, status })), left },
        () => (once ? done.join(' ') || 'Nothing was due.' : 'Stopped.'),
      );
    }),
);
