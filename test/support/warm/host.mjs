// Runs the built command again and again in one process, which saves starting Node and compiling each time.
// The bundle is evaluated anew for every command, so no module's state passes from one to the next. See client.ts.
import { subscribe } from 'node:diagnostics_channel';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';

const REQUESTS = 3;
const ANSWERS = 4;
const LONGEST_COMMAND_MS = 600_000;
/** A larger process takes longer to start each git. */
const MOST_MEMORY = 250e6;

const [launcher, jobFile] = process.argv.slice(2);
const quickReads = Object.keys(createRequire(launcher)('../cli/quick-reads.json'));
const emitters = [process, process.stdout, process.stderr];

const started = { children: [], threads: [] };
subscribe('child_process', ({ process: child }) => started.children.push(child));
subscribe('worker_threads', ({ worker }) => started.threads.push(worker));

// The program exits by itself after an uncaught error, and this process ends with it.
process.on('exit', (status) => fs.writeSync(ANSWERS, `${status} ended`));

/** The descriptors of open files, such as an index or a lock. */
const openFiles = () =>
  fs.readdirSync('/dev/fd').filter((fd) => {
    try {
      return Number(fd) > ANSWERS && fs.fstatSync(Number(fd)).isFile();
    } catch {
      return false;
    }
  });

const listeners = () =>
  emitters.flatMap((emitter) =>
    emitter.eventNames().flatMap((name) => emitter.listeners(name).map((call) => ({ emitter, name, call }))),
  );

const compiled = new Map();

/** Starts the bundle that cli/launcher.ts would, as that does. */
function launch(args) {
  const isQuickRead = quickReads.some((command) =>
    `${args.slice(0, 2).join(' ')} `.startsWith(`${command} `),
  );
  const bundle = join(dirname(launcher), isQuickRead ? 'reads.cjs' : 'program.cjs');
  if (!compiled.has(bundle))
    compiled.set(bundle, runInThisContext(fs.readFileSync(bundle, 'latin1'), bundle));
  compiled.get(bundle)(createRequire(bundle), (name) => import(name), pathToFileURL(bundle).href);
}

/** As in a process of its own, a command has ended when nothing is left to wait for. */
async function run({ args, cwd, env, input }) {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.argv = [process.execPath, launcher, ...args];
  process.execArgv = [];
  const stdin = Readable.from([Buffer.from(input, 'base64')], { objectMode: false });
  Object.defineProperty(process, 'stdin', { value: stdin, configurable: true });
  const watch = setTimeout(() => process.kill(process.pid, 'SIGKILL'), LONGEST_COMMAND_MS).unref();
  launch(args);
  await new Promise((ended) => process.once('beforeExit', ended));
  clearTimeout(watch);
}

/** Does what the end of a process would. SQLite's files close when their connections are collected. */
async function release(ownListeners) {
  for (const { emitter, name, call } of listeners())
    if (!ownListeners.includes(call)) emitter.removeListener(name, call);
  await Promise.all([...started.children.splice(0).map(closePipes), ...started.threads.splice(0).map(end)]);
  process.chdir('/');
  for (let tries = 0; tries < 3 && openFiles().length > 0; tries++) {
    await nextTurn();
    globalThis.gc();
    await nextTurn();
  }
}

const end = (thread) => thread.terminate();

function closePipes(child) {
  // Whoever listened belongs to a command that has ended.
  child.removeAllListeners().on('error', () => undefined);
  for (const pipe of child.stdio ?? []) pipe?.destroy();
}

async function serve() {
  const ownListeners = listeners().map(({ call }) => call);
  while (fs.readSync(REQUESTS, Buffer.alloc(1)) > 0) {
    await run(JSON.parse(fs.readFileSync(jobFile, 'utf8')));
    await release(ownListeners);
    // What cannot be released here is released by really ending. The next command gets a new host.
    if (openFiles().length > 0 || process.memoryUsage.rss() > MOST_MEMORY) process.exit();
    fs.writeSync(ANSWERS, `${process.exitCode ?? 0} waiting`);
    process.exitCode = undefined;
  }
  process.removeAllListeners('exit');
}

void serve();
