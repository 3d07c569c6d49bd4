import { setTimeout as sleep } from 'node:timers/promises';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { runLogs } from '../../../store/queries/runs.js';
import type { LoggedAttempt } from '../../../store/records/runs/attempts.js';
import { cloneId } from '../../../store/records/runs/local.js';
import { engineSettings } from '../../../store/records/runs/settings.js';
import { defineCommand } from '../../command.js';
import { headline } from '../../runs/describe.js';
import { paint, write } from '../../terminal.js';

const LOOK_MS = 200;

export default defineCommand((command, env) =>
  command
    .description('Show what each node of a run printed')
    .argument('<id>', 'the run')
    .option('--node <id>', 'only this node')
    .option('-f, --follow', 'keep printing until the run ends or pauses')
    .action(async (id, { node, follow }) => {
      const ledger = await env.ledger();
      const printer = new LogPrinter();
      for (;;) {
        const { run, attempts } = await runLogs(ledger, { id, node });
        if (!env.json) write(process.stdout, printer.news(attempts));
        if (!follow || !['queued', 'running'].includes(run.status)) {
          return env.print({ run_id: run.run_id, status: run.status, attempts }, () => headline(run));
        }
        await (run.owner === cloneId(ledger) ? sleep(LOOK_MS) : hearFromRemote(ledger));
      }
    }),
);

/** Another machine's run can be followed only as fast as it is committed. */
async function hearFromRemote(ledger: Ledger) {
  await sleep((await ledger.settings(engineSettings)).poll_sec * 1000);
  await (await import('../../../store/sync/sync.js')).sync(ledger);
}

/** Gives each line once, however often it is shown the same attempts. */
class LogPrinter {
  readonly #printed = new Map<string, number>();

  news(attempts: readonly LoggedAttempt[]) {
    return attempts
      .flatMap(({ node, attempt, status, error, log }) => {
        const name = attempt > 1 ? `${node}#${attempt}` : node;
        const outcome = error ? paint('red', `${status}: ${error}`) : paint('dim', status);
        const lines = [
          ...(log ? log.replace(/\n$/, '').split('\n') : []),
          ...(status === 'running' ? [] : [outcome]),
        ];
        const from = this.#printed.get(name) ?? 0;
        this.#printed.set(name, Math.max(from, lines.length));
        return lines.slice(from).map((line) => `${paint('cyan', name)} ${paint('dim', '|')} ${line}\n`);
      })
      .join('');
  }
}
