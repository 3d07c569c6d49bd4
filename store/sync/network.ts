import { devNull } from 'node:os';
import { isAbsolute } from 'node:path';
import { DaybookError, diskFull, tellsOfFullDisk } from '../base/errors.js';
import type { GitConfig } from '../git/config.js';
import { REFS_IN_FILES } from '../git/init.js';
import { gitEnvironment, settingsToOpen } from '../git/run.js';
import { SilenceTimer } from './silence.js';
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

export interface AskOptions {
  /** Called after each spell of silence. The command goes on if it gives true, for five spells at most. */
  isWorthWaiting?: () => Promise<boolean>;
}

/** Runs a git command that talks to a remote. It is ended if the remote falls silent. */
export async function askRemote(
  cwd: string,
  destination: Destination,
  args: string[],
  { isWorthWaiting }: AskOptions = {},
): Promise<Answer> {
  const { simpleGit } = await import('simple-git');
  const { url, config, interactive } = destination;
  const env = interactive
    ? gitEnvironment({ ...REFS_IN_FILES, GIT_TERMINAL_PROMPT: '1' })
    : { ...NO_PROMPTS, ...gitEnvironment(REFS_IN_FILES) };
  const silence = new SilenceTimer(silenceLimit(interactive), isWorthWaiting);
  // Git's HTTP helper outlives git, and would wait on a silent remote for ever.
  const patience = ['http.lowSpeedLimit=1', `http.lowSpeedTime=${Math.ceil(silence.mostSeconds) + 1}`];
  const settings = [...SETTINGS, ...patience, ...withoutOwnHooks(config), ...settingsToOpen(cwd)];
  const pipes: NodeJS.ReadableStream[] = [];
  let answer: Answer | undefined;
  try {
    const client = simpleGit({
      baseDir: cwd,
      config: settings,
      allowConfig: settings.map((setting) => setting.replace(/=.*/, '')),
      allowEnvironment: Object.keys(env),
      abort: silence.signal,
      errors: (error, { exitCode, stdOut, stdErr }) => {
        if (error instanceof Error && 'plugin' in error) return error;
        const reason = reasonIn(Buffer.concat(stdErr).toString());
        answer = { ok: exitCode === 0, stdout: Buffer.concat(stdOut).toString(), reason };
        return undefined;
      },
    });
    await client
      .env(env)
      .outputHandler((_, stdout, stderr) => {
        for (const pipe of [stdout, stderr]) pipes.push(pipe.on('data', () => silence.reset()));
      })
      .raw(args);
  } catch (error) {
    if (!silence.signal.aborted) throw error;
  } finally {
    silence.stop();
    // What git started, such as ssh or a hook's engine, may hold these open long after git has gone.
    for (const pipe of pipes) (pipe as NodeJS.ReadStream).destroy();
  }
  if (answer) return answer;
  throw new DaybookError('remote-unreachable', {
    message: `${url} gave no answer for ${silence.seconds} seconds.`,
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

export const hashMismatch = (url: string) =>
  new DaybookError('hash-mismatch', {
    message: `One of ${url} and this ledger names its objects by SHA-1 and the other by SHA-256, and git cannot exchange commits between them. Nothing was sent.`,
    fix: [
      'Make a new remote with the hash that `git rev-parse --show-object-format` prints in the ledger. Or copy the ledger to the other hash, and sync the copy:',
      '  git init --object-format=sha1 -b main NEW   (or sha256)',
      '  git -C OLD fast-export main | git -C NEW fast-import && git -C NEW reset --hard',
    ].join('\n'),
  });

export function connectionError(url: string, reason: string) {
  if (tellsOfFullDisk(reason)) return diskFull(reason);
  if (/mismatched algorithms|support this repository's hash algorithm/.test(reason)) return hashMismatch(url);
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
