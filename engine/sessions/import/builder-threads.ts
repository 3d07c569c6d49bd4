import { Worker } from 'node:worker_threads';
import { DaybookError } from '../../../store/base/errors.js';
import { packagePath } from '../../../store/base/package.js';
import type { Job, SessionBuilder, Outcome, ImportSettings } from './builder.js';

export type WorkerMessage =
  | { read: number }
  | { result: unknown }
  | { error: ReturnType<DaybookError['toJSON']> | { message: string } };

/**
 * Divided among the threads. With a larger young heap, the garbage collector copies fewer records that are still in
 * use.
 */
const YOUNG_HEAP_MB = 192;

export const buildersInOtherThreads = (
  count: number,
  settings: ImportSettings,
  onRead: (bytes: number) => void,
) => Array.from({ length: count }, () => startBuilder(YOUNG_HEAP_MB / count, settings, onRead));

function startBuilder(
  maxYoungGenerationSizeMb: number,
  settings: ImportSettings,
  onRead: (bytes: number) => void,
): SessionBuilder {
  const worker = new Worker(packagePath('dist/import-worker.js'), {
    workerData: settings,
    resourceLimits: { maxYoungGenerationSizeMb },
  });
  let waiting: { resolve(result: unknown): void; reject(error: Error): void } | undefined;
  let crash: Error | undefined;
  worker.on('error', (error) => waiting?.reject((crash = error)));
  worker.on('message', (message: WorkerMessage) => {
    if ('read' in message) onRead(message.read);
    else if ('result' in message) waiting?.resolve(message.result);
    else if ('code' in message.error) waiting?.reject(new DaybookError(message.error.code, message.error));
    else waiting?.reject(new Error(message.error.message));
  });
  const ask = (job: Job | null) =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject };
      if (crash) reject(crash);
      else worker.postMessage(job);
    });
  return {
    run: (job) => ask(job) as Promise<Outcome>,
    finish: async () => void (await ask(null).finally(() => worker.terminate())),
  };
}
