// Shares a large build between threads. Each takes the next part that no other has taken.
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { DaybookError } from '../../store/base/errors.js';
import { packagePath } from '../../store/base/package.js';
import type { Part, Site } from '../page.js';
import type { Made, Maker, Place } from './make.js';

/** A thread takes about as long to start as this many parts take to make. */
const PARTS_PER_THREAD = 100;
const MOST_THREADS = 6;
const PROGRESS_MS = 100;
/** Nearly all that a page allocates is garbage once it is written, so collecting less often saves a tenth of the time. */
const resourceLimits = { maxYoungGenerationSizeMb: 192 };

export interface Job {
  ledger: string;
  out: string;
  place: Place;
  keys: string[];
  /** Holds the position in `keys` of the next part to make. */
  next: Int32Array;
}

/** A part that has gone from the ledger since the job was drawn up is left out. */
export async function takeParts(
  maker: Maker,
  parts: readonly Part[],
  job: Job,
  progress?: (taken: number) => void,
) {
  const byKey = new Map(parts.map((part) => [part.key, part]));
  const made: Made[] = [];
  try {
    for (let at; (at = Atomics.add(job.next, 0, 1)) < job.keys.length;) {
      progress?.(at);
      const part = byKey.get(job.keys[at] ?? '');
      if (part) made.push(await maker.make(part));
    }
    return made;
  } finally {
    // After a failure, the other threads stop too.
    Atomics.store(job.next, 0, job.keys.length);
  }
}

/** An error that leaves a thread keeps its fields, but not its class. */
function rethrowWithAdvice(error: DaybookError): never {
  throw error.name === 'DaybookError' ? new DaybookError(error.code, error) : error;
}

export async function makeParts(
  site: Site,
  maker: Maker,
  parts: readonly Part[],
  progress?: (taken: number) => void,
) {
  const job: Job = {
    ledger: site.ledger.dir,
    out: maker.output.dir,
    place: maker.place,
    keys: parts.map(({ key }) => key),
    next: new Int32Array(new SharedArrayBuffer(4)),
  };
  const threads = Math.min(availableParallelism(), MOST_THREADS, Math.ceil(parts.length / PARTS_PER_THREAD));
  if (threads <= 1) return takeParts(maker, parts, job, progress);

  // This thread takes no share, because only a new one can be given `resourceLimits`.
  const shares = Array.from({ length: threads }, async () => {
    const worker = new Worker(packagePath('dist/site-worker.js'), { workerData: job, resourceLimits });
    return ((await once(worker, 'message').catch(rethrowWithAdvice)) as [Made[]])[0];
  });
  const timer = setInterval(() => progress?.(Math.min(Atomics.load(job.next, 0), parts.length)), PROGRESS_MS);
  // No thread may still be writing once the folder's lock is released.
  await Promise.allSettled(shares);
  clearInterval(timer);
  return (await Promise.all(shares)).flat();
}
