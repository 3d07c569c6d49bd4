import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../../store/base/errors.js';
import type { Json } from '../../../store/base/json.js';
import { packagePath } from '../../../store/base/package.js';
import { checkOutputSize, nodeFailure } from '../../base/failures.js';
import type { JqAnswer, JqQuestion } from './workers/jq.js';

// A filter can loop for ever, and only a thread of its own can be stopped. One is kept for the next filter.
let spare: Worker | undefined;

const startWorker = () =>
  new Worker(packagePath('dist/jq-worker.js'), { env: {}, resourceLimits: { maxOldGenerationSizeMb: 1024 } });

export async function queryJq(filter: string, input: Json, signal: AbortSignal): Promise<Json[]> {
  const answer = await ask({ filter, input: JSON.stringify(input) }, signal);
  if ('error' in answer) throw nodeFailure(`jq failed: ${answer.error}`, 'Correct the expression.');
  checkOutputSize(Buffer.byteLength(answer.output), "jq's output");
  return answer.output.split('\n').flatMap((line) => (line ? [JSON.parse(line) as Json] : []));
}

async function ask(question: JqQuestion, signal: AbortSignal): Promise<JqAnswer> {
  const worker = spare ?? startWorker();
  spare = undefined;
  worker.ref();
  worker.postMessage(question);
  const answer = await once(worker, 'message', { signal }).then(
    ([message]) => message as JqAnswer,
    (error) => ({ error: messageOf(error) }),
  );
  if ('output' in answer && !spare) (spare = worker).unref();
  else await worker.terminate();
  signal.throwIfAborted();
  return answer;
}
