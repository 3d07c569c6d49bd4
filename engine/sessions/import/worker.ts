// The entry point of a worker thread that builds sessions for an import.
import { parentPort, workerData } from 'node:worker_threads';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { openLedger } from '../../../store/ledger/open.js';
import type { WorkerMessage } from './builder-threads.js';
import { type Job, builderInThisThread, type ImportSettings } from './builder.js';

const settings = workerData as ImportSettings;
const send = (message: WorkerMessage) => parentPort?.postMessage(message);
const builder = builderInThisThread(await openLedger(settings.dir), settings, (read) => send({ read }));

parentPort?.on('message', (job: Job | null) => {
  (job ? builder.run(job) : builder.finish()).then(
    (result) => send({ result }),
    (error) =>
      send({ error: error instanceof DaybookError ? error.toJSON() : { message: messageOf(error) } }),
  );
});
