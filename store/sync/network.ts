import { devNull } from 'node:os';
import { isAbsolute } from 'node:path';
import { DaybookError, diskFull, tellsOfFullDisk } from '../errors.js';
import type { GitConfig } from '../git/config.js';
import { gitEnvironment } from '../git/run.js';
import { withoutCredentials } from './url.js';

export interface Destination {
  /** Without credentials. */
  url: string;
  config: GitConfig;
  /** Whether a person is at a terminal, and may be asked for a password. */
  interactive: boolean;
}

export interface Answer {
  ok: boolean;
  stdout: string;
  /** What git gave as the reason, without progress lines or credentials. */
  reason: string;
}

const SILENCE_SECONDS = { unattended: 30, interactive: 120 };
const SETTINGS = ['core.fsync=objects,pack-metadata,reference', 'core.logAllRefUpdates=always'];
// ssh asks on the controlling terminal even when standard input is not one.
const NO_PROMPTS = { SSH_ASKPASS: 'false', SSH_ASKPASS_REQUIRE: 'force', GCM_INTERACTIVE: 'never' };

/** Runs a git command that talks to a remote. It is ended if the remote falls silent. */
export async function askRemote(cwd: string, destination: Destination, args: string[]): Promise<Answer> {
  const { simpleGit } = await import('simple-git');
  const { url, config, interactive } = destination;
  const env = interactive
    ? gitEnvironment({ GIT_TERMINAL_PROMPT: '1' })
    : { ...NO_PROMPTS, ...gitEnvironment() };
  const seconds = silenceLimit(interactive);
  // Git's HTTP helper outlives git, and would wait on a silent remote for ever.
  const patience = ['http.lowSpeedLimit=1', `http.lowSpeedTime=${Math.ceil(seconds) + 1}`];
  const settings = [...SETTINGS, ...patience, ...withoutOwnHooks(config)];
  const pipes: NodeJS.ReadableStream[] = [];
  let answer: Answer | undefined;
  const client = simpleGit({
    baseDir: cwd,
    config: settings,
    allowConfig: settings.map((setting) => setting.replace(/=.*/, '')),
    allowEnvironment: Object.keys(env),
    timeout: { block: seconds * 1000 },
    errors: (error, { exitCode, stdOut, stdErr }) => {
      const [stdout, stderr] = [Buffer.concat(stdOut).toString(), Buffer.concat(stdErr).toString()];
      if (error instanceof Error && 'plugin' in error) return error;
      answer = { ok: exitCode === 0, stdout, reason: reasonIn(stderr) };
      return undefined;
    },
  });
  try {
    await client
      .env(env)
      .outputHandler((_, ...streams) => pipes.push(streams[0], streams[1]))
      .raw(args);
  } catch (error) {
    if (!(error instanceof Error && 'plugin' in error && error.plugin === 'timeout')) throw error;
  } finally {
    // What git started, such as ssh or a hook's engine, may hold these open long after git has gone.
    for (const pipe of pipes) (pipe as NodeJS.ReadStream).destroy();
  }
  if (answer) return answer;
  throw new DaybookError('remote-unreachable', {
    message: `${url} gave no answer for ${seconds} seconds.`,
    fix: 'Check the network, then try again. Set DAYBOOK_REMOTE_TIMEOUT to a number of seconds to wait longer.',
    retryable: true,
  });
}

/** As `askRemote`, for a command that has no reason to fail but the connection. */
export async function requireAnswer(cwd: string, destination: Destination, args: string[]) {
  const { ok, stdout, reason } = await askRemote(cwd, destination, args);
  if (ok) return stdout;
  throw connectionError(destination.url, reason);
}

export function connectionError(url: string, reason: string) {
  if (tellsOfFullDisk(reason)) return diskFull(reason);
  if (
    /Authentication failed|could not read (User|Pass)|Permission denied|key verif|error: 40[13]/i.test(reason)
  ) {
    return new DaybookError('remote-denied', {
      message: `${url} did not let you in: ${reason}`,
      fix: 'Give git a key or a stored password for it, so that `git ls-remote` works without asking.',
    });
  }
  return new DaybookError('remote-unreachable', {
    message: `Cannot reach ${url}: ${reason}`,
    fix: 'Check the address and the network, then try again.',
    retryable: true,
  });
}

// A person's own pre-push hook, such as a secret scanner, runs. One in the work tree may be anybody's.
function withoutOwnHooks(config: GitConfig): string[] {
  const folder = config.get('core.hookspath');
  return folder && !isAbsolute(folder) && !folder.startsWith('~') ? [`core.hooksPath=${devNull}`] : [];
}

function silenceLimit(interactive: boolean) {
  const chosen = Number(process.env.DAYBOOK_REMOTE_TIMEOUT);
  return chosen > 0 ? Math.min(chosen, 86_400) : SILENCE_SECONDS[interactive ? 'interactive' : 'unattended'];
}

const NOISE =
  /^(hint:|Please make sure|and the repository|Cloning into|Delta compression|error: unable to read askpass|(remote: )?(Total \d|\w+ (objects|deltas): ))/;

function reasonIn(stderr: string) {
  const lines = stderr.split(/[\r\n]+/).map((line) => line.trim());
  const telling = lines.filter((line) => line && line !== 'remote:' && !NOISE.test(line));
  return (
    withoutCredentials(telling.join(' ').replace(/\b(fatal|error): (?=\D)/g, '')) || 'git gave no reason'
  );
}
