import { Option } from '@commander-js/extra-typings';
import { startEngine, startEngineAfterPush } from '../../engine/loop/start.js';
import { plural } from '../../store/text/format.js';
import { defineCommand } from '../command.js';
import { engineListeners } from '../runs/engine-listeners.js';
import { stopSignal } from '../signals.js';

export default defineCommand((command, env) =>
  command
    .description('Follow the ledger and its remote, and run what is due')
    .option('--once', 'sync, run what is due, sync again and exit')
    .addOption(
      new Option('--after-push', "wait for an engine that is leaving; for a bare ledger's hook").hideHelp(),
    )
    .action(async ({ once = false, afterPush }) => {
      const ledger = await env.ledger();
      const stop = stopSignal();
      const runs: { run_id: string; workflow_id: string; status: string }[] = [];
      const { onRecorded, warn } = engineListeners(env);
      const started = await (afterPush ? startEngineAfterPush : startEngine)(ledger, {
        once,
        stop,
        warn,
        onRecorded(state) {
          onRecorded(state);
          if (once) runs.push({ run_id: state.run_id, workflow_id: state.workflow_id, status: state.status });
        },
      });
      if (!started) return;
      if (!once) env.tell(`Following ${ledger.dir}. Press Ctrl+C to stop.`);
      await started.engine.run().finally(started.release);
      const done = runs.length ? `Recorded ${plural(runs.length, 'run')}.` : 'Nothing was due.';
      env.print({ runs }, () => (once ? done : 'Stopped.'));
    }),
);
