import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { StringDecoder } from 'node:string_decoder';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, DaybookError, messageOf } from '../../../store/base/errors.js';
import { checkOutputSize, nodeFailure } from '../failures.js';
import { ProcessTree, tieToThisProcess } from './tree.js';

/** Time for a process to remove its lock files, between being asked to end and being killed. */
const GRACE_MS = 500;
const QUOTED_CHARACTERS = 2000;

export interface Launch {
  command: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  input?: string;
}

export interface Finished {
  stdout: string;
  stderr: string;
  /** -1 when a signal ended it. */
  exit_code: number;
}

export interface Watcher {
  signal: AbortSignal;
  /** Takes the output as it arrives: in arbitrary pieces, and not yet redacted. */
  log?: (stream: 'stdout' | 'stderr', text: string) => void;
  /** Takes stdout, which is then neither kept nor limited. */
  takeLine?: (line: string) => void;
}

/** Runs a program, with no shell, until it and its output end. An abort ends all that it started. */
export async function runProcess(launch: Launch, { signal, log, takeLine }: Watcher): Promise<Finished> {
  signal.throwIfAborted();
  const { child, pid } = await start(launch);
  const untie = tieToThisProcess(pid);
  child.stdin.on('error', () => undefined).end(launch.input);

  let bytes = 0;
  async function read(name: 'stdout' | 'stderr') {
    if (name === 'stdout' && takeLine) {
      for await (const line of createInterface(child.stdout)) takeLine(line);
      return '';
    }
    const decoder = new StringDecoder();
    let text = '';
    for await (const chunk of child[name] as AsyncIterable<Buffer>) {
      checkOutputSize((bytes += chunk.length), "The program's output");
      const piece = decoder.write(chunk);
      log?.(name, piece);
      text += piece;
    }
    return text + decoder.end();
  }

  try {
    const [stdout, stderr] = await Promise.race([
      Promise.all([read('stdout'), read('stderr'), once(child, 'close')]),
      once(child, 'error', { signal }).then(([error]) => Promise.reject(error as Error)),
    ]);
    return { stdout, stderr, exit_code: child.exitCode ?? -1 };
  } catch (error) {
    await endTree(child, pid);
    throw signal.aborted ? signal.reason : error;
  } finally {
    untie();
  }
}

async function endTree(child: ChildProcessWithoutNullStreams, pid: number) {
  const tree = new ProcessTree(pid);
  const closed = new Promise((resolve) => child.once('close', resolve));
  tree.signal('SIGTERM');
  await Promise.race([closed, sleep(GRACE_MS)]);
  tree.signal('SIGKILL');
  for (const stream of [child.stdout, child.stderr]) stream.destroy();
}

async function start({ command: [program = '', ...args], cwd, env }: Launch) {
  if (!fs.statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    throw nodeFailure(
      `There is no folder ${cwd} to run in.`,
      'Correct "cwd", or make the folder in an earlier node.',
    );
  }
  try {
    const child = spawn(program, args, {
      cwd,
      env,
      detached: process.platform !== 'win32',
      windowsHide: true,
    });
    if (child.pid === undefined) throw (await once(child, 'error'))[0];
    return { child, pid: child.pid };
  } catch (cause) {
    throw launchFailure(program, cause);
  }
}

function launchFailure(program: string, cause: unknown) {
  const cannot = (reason: string, fix: string) =>
    nodeFailure(`Cannot start "${program}": ${reason}.`, fix, cause);
  switch (codeOf(cause)) {
    case 'ENOENT':
      return new DaybookError('missing-program', {
        message: `Cannot start "${program}": there is no such program${program.includes('/') ? '' : ' on PATH'}.`,
        fix: /\s/.test(program)
          ? 'No shell reads "command". Give each argument as an item, or write [sh, -c, "…"].'
          : 'Install it where the engine runs.',
      });
    case 'EACCES':
      return cannot(
        'it is not executable',
        'Use chmod +x and commit that, or start it through its interpreter.',
      );
    case 'E2BIG':
      return cannot(
        'its arguments or variables are too long',
        'Use a script node, which gets its data on stdin.',
      );
    case 'ERR_INVALID_ARG_VALUE':
      return cannot(
        'its name is empty, or an argument or variable holds a NUL',
        'Check what the templates give.',
      );
    default:
      return cannot(messageOf(cause), 'Check the command.');
  }
}

/** The failure of a program that ended badly, with the last that it said. */
export function exitFailure(what: string, { stdout, stderr, exit_code }: Finished) {
  const said = stderr.trim() || stdout.trim();
  // Whole lines only: half a secret would no longer be recognised and masked.
  const cut = said.length > QUOTED_CHARACTERS ? said.indexOf('\n', said.length - QUOTED_CHARACTERS) : 0;
  const tail = cut < 0 ? '' : said.slice(cut).trim();
  const ending = exit_code < 0 ? 'was ended by a signal' : `exited with code ${exit_code}`;
  return nodeFailure(
    `${what} ${ending}${tail ? `: ${tail}` : '.'}`,
    'See its whole output with `daybook runs logs`.',
  );
}
