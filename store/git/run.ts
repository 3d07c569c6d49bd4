import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { devNull } from 'node:os';
import { delimiter, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { codeOf, DaybookError, diskFull, tellsOfFullDisk } from '../base/errors.js';
import { repositoryAt } from './repository.js';

// These say how to reach a remote or where the user's settings are. Every other GIT_* variable may
// point at the repository of a hook that started us.
const HARMLESS = /^GIT_(SSH|SSL_|ASKPASS$|PROXY_COMMAND$|EXEC_PATH$|CONFIG_(GLOBAL|SYSTEM|NOSYSTEM)$)/;

/** A relative `core.hooksPath` would have git run whatever somebody pushed to that folder. */
export const NO_HOOKS = ['-c', `core.hooksPath=${devNull}`];

/** Makes git flush objects and refs before it reports success. */
export const DURABLY = ['-c', 'core.fsync=objects,pack-metadata,reference', ...NO_HOOKS];

export interface GitOptions {
  input?: string | Buffer;
  env?: NodeJS.ProcessEnv;
}

export function gitEnvironment(extra: NodeJS.ProcessEnv = {}): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !name.startsWith('GIT_') || HARMLESS.test(name),
  );
  return { ...Object.fromEntries(inherited), LANGUAGE: 'en', GIT_TERMINAL_PROMPT: '0', ...extra };
}

/** With `safe.bareRepository=explicit`, git refuses a bare repository that it merely finds itself in. */
export const settingsToOpen = (cwd: string) => (repositoryAt(cwd)?.bare ? ['safe.bareRepository=all'] : []);

export const hasGit = () =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .some((folder) => folder && ['git', 'git.exe'].some((name) => fs.existsSync(join(folder, name))));

const noGit = (cause?: unknown) =>
  new DaybookError('no-git', {
    message: 'The git program is not on PATH.',
    fix: 'Install git 2.38 or later (https://git-scm.com/downloads), then try again.',
    cause,
  });

// Git crashes on some damage to its index, and so gives no reason.
const DAMAGED_INDEX = /index file (corrupt|smaller)|unknown index entry|in (the )?index|^$/;

export function gitFailed(args: readonly string[], stderr: string) {
  const verb = args.find((arg, at) => !arg.startsWith('-') && args[at - 1] !== '-c');
  const message = `git ${verb} failed: ${stderr.trim() || 'it gave no reason'}`;
  if (tellsOfFullDisk(stderr)) return diskFull(message);
  const fix = DAMAGED_INDEX.test(stderr)
    ? "Git's index looks damaged. Run `daybook doctor --fix` to rebuild it."
    : 'Put right what git reports, then try again.';
  return new DaybookError('git-failed', { message, fix });
}

/** Starts git; `ended` resolves with its exit code and error output. */
export function startGit(cwd: string, args: readonly string[], env?: NodeJS.ProcessEnv) {
  const settings = settingsToOpen(cwd).flatMap((setting) => ['-c', setting]);
  const child = spawn('git', [...settings, ...args], { cwd, env: gitEnvironment(env), windowsHide: true });
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
  // A closed pipe means that git has exited, and its exit code says why.
  child.stdin.on('error', () => undefined);
  const ended = new Promise<{ status: number | null; stderr: string }>((resolve, reject) => {
    child.on('error', (error) => reject(codeOf(error) === 'ENOENT' ? noGit(error) : error));
    child.on('close', (status) => resolve({ status, stderr }));
  });
  return { child, ended };
}

/** Runs git to its end, whatever its exit code. */
export async function tryGit(cwd: string, args: readonly string[], { input, env }: GitOptions = {}) {
  const { child, ended } = startGit(cwd, args, env);
  child.stdin.end(input);
  const [result, stdout] = await Promise.all([ended, buffer(child.stdout)]);
  return { ...result, stdout };
}

/** Runs git and returns what it printed, less the final newline. */
export async function git(cwd: string, args: readonly string[], options?: GitOptions): Promise<string> {
  const { status, stdout, stderr } = await tryGit(cwd, args, options);
  if (status !== 0) throw gitFailed(args, stderr);
  return stdout.toString().replace(/\n$/, '');
}
