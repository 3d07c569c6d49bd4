// The entry of a thread that serves as one lane of an import.
import { parentPort, workerData } from 'node:worker_threads';
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { openLedger } from '../../../store/ledger/open.js';
import { type Job, laneInThisThread, type Setting } from './lane.js';
import type { WorkerMessage } from './worker-lane.js';

const setting = workerData as Setting;
const send = (message: WorkerMessage) => parentPort?.postMessage(message);
const lane = laneInThisThread(await openLedger(setting.dir), setting, (read) => send({ read }));

parentPort?.on('message', (job: Job | null) => {
  (job ? lane.run(job) : lane.finish()).then(
    (result) => send({ result }),
    (error) =>
      send({ error: error instanceof DaybookError ? error.toJSON() : { message: messageOf(error) } }),
  );
});
