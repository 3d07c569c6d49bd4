// A thread that makes its share of a build's parts.
import { parentPort, workerData } from 'node:worker_threads';
import { openLedger } from '../../store/ledger/open.js';
import { listParts, openSite } from '../parts.js';
import { Maker } from './make.js';
import { Output } from './output.js';
import { type Job, takeParts } from './threads.js';

const job = workerData as Job;
const ledger = await openLedger(job.ledger);
try {
  const site = await openSite(ledger);
  parentPort?.postMessage(
    await takeParts(new Maker(site, new Output(job.out), job.place), await listParts(site), job),
  );
} finally {
  ledger.close();
}
