// Most of a short command's time goes on starting it, so tests hand such commands to a process that is already running.
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { packagePath } from '../../../store/base/package.js';
import { PROGRAM } from '../scratch.js';

/** These depend on being a process: on its id, its parent, its terminal or its signals. */
const OWN_PROCESS = /^(hook|record(?! status)|resume|serve|service|term|tray|update|worker)\b/;
/** Node and the system read many other variables only when a process starts. */
const READ_AT_ANY_TIME = /^((PATH|HOME|TMPDIR|DAYBOOK_\w+|GIT_\w+)=|LANG=C\.UTF-8$|TZ=UTC$)/;
// Every command has new classes and closures, so only work that runs for long is worth optimising.
const V8_FLAGS = [
  '--expose-gc',
  '--interrupt-budget=3000000',
  '--no-concurrent-recompilation',
  '--min-semi-space-size=8',
];

export const canRunWarm = (args, env) =>
  !process.env.DAYBOOK_TEST_COLD &&
  !OWN_PROCESS.test(args.join(' ')) &&
  Object.entries(env).every(
    ([name, value]) => typeof value === 'string' && READ_AT_ANY_TIME.test(`${name}=${value}`),
  );

/** Both ends of a named pipe. Unlike those that `spawn` makes, it can be read without the event loop. */
function openPipe(path) {
  execFileSync('mkfifo', [path]);
  // Opening one end waits for the other, unless both are held already.
  const both = fs.openSync(path, 'r+');
  const ends = { reading: fs.openSync(path, 'r'), writing: fs.openSync(path, 'w') };
  fs.closeSync(both);
  return ends;
}

function startHost() {
  const folder = fs.mkdtempSync(join(inject('scratchRoot'), 'host-'));
  const requests = openPipe(join(folder, 'requests'));
  const answers = openPipe(join(folder, 'answers'));
  const outputs = ['stdout', 'stderr'].map((name) => join(folder, name));
  const job = join(folder, 'job.json');
  const given = [...outputs.map((file) => fs.openSync(file, 'a')), requests.reading, answers.writing];
  spawn(process.execPath, [...V8_FLAGS, packagePath('test/support/warm/host.mjs'), PROGRAM, job], {
    cwd: '/',
    env: { LANG: 'C.UTF-8', TZ: 'UTC' },
    stdio: ['ignore', ...given],
  }).unref();
  for (const descriptor of given) fs.closeSync(descriptor);
  return { requests: requests.writing, answers: answers.reading, outputs, job };
}

let host;

/** The host ends when its requests do, so it cannot outlive this process either. */
function stopHost() {
  for (const descriptor of [host.requests, host.answers]) fs.closeSync(descriptor);
  host = undefined;
}

/** Runs the built command to its end, and answers as `spawnSync` does. */
export function runWarm(args, { cwd, env, input, encoding }) {
  const { requests, answers, outputs, job } = (host ??= startHost());
  fs.writeFileSync(
    job,
    JSON.stringify({ args: args.map(String), cwd, env, input: input.toString('base64') }),
  );
  fs.writeSync(requests, '.');
  const answer = Buffer.alloc(32);
  const [status, state] = answer.toString('latin1', 0, fs.readSync(answers, answer)).split(' ');
  if (state !== 'waiting') {
    // The pipe closes when the process has really gone, and its locks with it.
    fs.readFileSync(answers);
    stopHost();
  }
  const [stdout, stderr] = outputs.map((file) => {
    const bytes = fs.readFileSync(file);
    fs.truncateSync(file);
    return encoding === 'buffer' ? bytes : bytes.toString(encoding);
  });
  return {
    status: status ? Number(status) : null,
    stdout,
    stderr,
    get signal() {
      throw new Error('Pass `cold: true` to learn which signal ended a command.');
    },
  };
}
