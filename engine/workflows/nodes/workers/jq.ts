// A thread that answers each message with jq's output.
import { parentPort } from 'node:worker_threads';
import jq from 'jq-wasm';
import { messageOf } from '../../../../store/base/errors.js';

export interface JqQuestion {
  filter: string;
  input: string;
}

export type JqAnswer = { output: string } | { error: string };

parentPort?.on('message', ({ filter, input }: JqQuestion) => {
  // The space keeps a filter such as `-.a` from being read as a flag.
  void jq
    .raw(input, ` ${filter}`, ['-c'])
    .then(
      (output): JqAnswer => ({ output }),
      (error): JqAnswer => ({ error: messageOf(error).replace(/^jq: /, '').trim() }),
    )
    .then((answer) => parentPort?.postMessage(answer));
});
