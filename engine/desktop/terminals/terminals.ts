// Making, finding and ending terminals.
import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { basename, sep } from 'node:path';
import { DaybookError, usageError } from '../../../store/base/errors.js';
import { packagePath } from '../../../store/base/package.js';
import { didYouMean } from '../../../store/base/text/suggest.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { checkedOutRef } from '../../../store/git/refs.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { findProgram } from '../../base/process/find-program.js';
import { requireCheckout } from '../../sessions/code-repository.js';
import { type Size, TAG, type TerminalInfo, type TerminalSpec } from './protocol.js';
import { allTerminals, ask, withTerminalsLock } from './sockets.js';
import { closeWorktree, openWorktree, repositoryName } from './worktrees.js';

const LONGEST_NAME = 100;

export interface TerminalRequest {
  name: string | undefined;
  command: string[];
  cwd: string;
  branch: string | undefined;
  size: Size;
  /** Where to record, if the repository is not enabled yet. */
  ledger: () => Promise<Ledger>;
}

function requireFree(name: string, others: TerminalInfo[]) {
  if (!name.trim() || name.length > LONGEST_NAME || /^-|\p{Cc}/u.test(name))
    throw usageError(
      'That cannot name a terminal.',
      `Use up to ${LONGEST_NAME} printable characters, and no dash at the start.`,
    );
  if (!others.some((other) => other.name === name)) return name;
  throw new DaybookError('name-taken', {
    message: `There is already a terminal "${name}".`,
    fix: 'Choose another name, or use that one with `daybook term attach`.',
  });
}

function usualName({ cwd, branch }: TerminalRequest, others: TerminalInfo[]) {
  const checkout = findCheckout(cwd);
  const ref = checkout && checkedOutRef({ root: checkout.top, gitDir: checkout.gitDir, bare: false });
  const whole = checkout
    ? `${repositoryName(checkout)}@${branch ?? ref?.replace('refs/heads/', '') ?? 'HEAD'}`
    : basename(cwd);
  const base = whole.replace(/^-+|\p{Cc}/gu, '').slice(0, LONGEST_NAME - 5) || 'terminal';
  for (let count = 1; ; count++) {
    const name = count === 1 ? base : `${base}-${count}`;
    if (!others.some((other) => other.name === name)) return name;
  }
}

export function newTerminal(request: TerminalRequest) {
  if (process.platform === 'win32')
    throw new DaybookError('unsupported', {
      message: 'Terminals need Linux or macOS.',
      fix: 'Use them inside WSL.',
    });
  const [program = process.env.SHELL || '/bin/sh', ...args] = request.command;
  if (!findProgram(program, request.cwd))
    throw new DaybookError('missing-program', {
      message: `There is no program "${program}".`,
      fix: 'Install it, or give its whole path.',
    });
  return withTerminalsLock(async () => {
    const others = await allTerminals();
    const name = requireFree(request.name ?? usualName(request, others), others);
    const worktree =
      request.branch === undefined
        ? null
        : await openWorktree(requireCheckout(request.cwd), request.branch, request.ledger);
    const id = randomBytes(4).toString('hex');
    const cwd = worktree?.path ?? request.cwd;
    const command = [
      findProgram(program, cwd) ? program : (findProgram(program, request.cwd) ?? program),
      ...args,
    ];
    return startDaemon({ id, name, command, cwd, worktree, size: request.size });
  });
}

async function startDaemon(spec: TerminalSpec) {
  const daemon = fork(packagePath('dist/terminal-daemon.js'), {
    cwd: '/',
    detached: true,
    stdio: 'ignore',
    execArgv: [],
  });
  daemon.send(spec);
  const [answer] = (await Promise.race([once(daemon, 'message'), once(daemon, 'disconnect')])) as [
    { info?: TerminalInfo; error?: string }?,
  ];
  if (daemon.connected) daemon.disconnect();
  daemon.unref();
  if (answer?.info) return answer.info;
  throw new DaybookError('no-terminal', {
    message: `The terminal did not start: ${answer?.error?.split('\n')[0] ?? 'its daemon ended'}`,
    fix: 'Terminals need the optional package @lydell/node-pty. Install Daybook with its optional dependencies.',
  });
}

/**
 * Finds a terminal by its exact name or id, since a guess could end the wrong one. Without a name, it is the terminal
 * that this command runs in, or the only one.
 */
export async function terminalNamed(name: string | undefined) {
  const all = await allTerminals();
  const found =
    name === undefined
      ? (all.find(({ id }) => id === process.env.DAYBOOK_TERMINAL) ?? (all.length === 1 ? all[0] : undefined))
      : (all.find((each) => each.name === name) ?? all.find(({ id }) => id === name));
  if (found) return found;
  const names = all.map((each) => each.name);
  if (name === undefined && all.length)
    throw usageError('There are several terminals.', `Name one of: ${names.join(', ')}.`);
  throw new DaybookError('unknown-terminal', {
    message: name === undefined ? 'There is no terminal.' : `There is no terminal "${name}".`,
    fix: all.length
      ? `${didYouMean(name ?? '', names)}See \`daybook term list\`.`
      : 'Start one with `daybook term new`.',
  });
}

export const renameTerminal = ({ id, socket }: TerminalInfo, name: string) =>
  withTerminalsLock(async () =>
    ask(
      socket,
      TAG.rename,
      requireFree(
        name,
        (await allTerminals()).filter((other) => other.id !== id),
      ),
    ),
  );

/** Ends the program, its daemon and, if it holds no work, its worktree. */
export const endTerminal = ({ id, name, worktree }: TerminalInfo) =>
  withTerminalsLock(async () => {
    const all = await allTerminals();
    const own = all.find((each) => each.id === id);
    if (own) await ask(own.socket, TAG.kill);
    if (!worktree) return { name, worktree };
    const isInUse = all.some((other) => other !== own && (other.cwd + sep).startsWith(worktree.path + sep));
    const kept = isInUse ? 'another terminal is in it' : await closeWorktree(worktree);
    return {
      name,
      worktree: { path: worktree.path, branch: worktree.branch, removed: !kept, kept_because: kept },
    };
  });
