import { usageError } from '../../store/base/errors.js';
import { collect, defineCommand } from '../command.js';
import { stopSignal } from '../signals.js';

export default defineCommand((command, env) =>
  command
    .description('Run the steps that an engine hands out through Redis')
    .option('--queue <name>', 'a queue to work on; repeat it for more (default: default)', collect)
    .option('--concurrency <n>', 'how many steps of each queue at once', Number, 1)
    .action(async ({ queue: queues = ['default'], concurrency }) => {
      if (!Number.isInteger(concurrency) || concurrency < 1)
        throw usageError('--concurrency is a whole number from 1.', 'Correct it.');
      const { runWorker } = await import('../../engine/workflows/workers/worker.js');
      await runWorker(await env.ledger(), {
        queues,
        concurrency,
        stop: stopSignal(),
        tell: (text) => env.tell(text),
        warn: (text) => env.warn(text),
      });
      env.print({ stopped: true }, () => 'Stopped.');
    }),
);
