// What the commands about lasting terminals share.
import { attach } from '../engine/desktop/terminals/attach.js';
import type { ListedTerminal } from '../engine/desktop/terminals/list.js';
import type { TerminalInfo } from '../engine/desktop/terminals/protocol.js';
import { endTerminal } from '../engine/desktop/terminals/terminals.js';
import { usageError } from '../store/base/errors.js';
import { clip } from '../store/base/text/clip.js';
import { formatCost } from '../store/base/text/cost.js';
import { formatCompact } from '../store/base/text/format.js';
import { shellWord } from '../store/base/text/shell-word.js';
import type { Env } from './env.js';
import { stopSignal } from './signals.js';
import { columns } from './terminal.js';

export const OPTIONAL_NAME = 'default: the terminal around this command, or the only one';

export const attachHint = (name: string) => `daybook term attach ${shellWord(name)}`;

export function requireWindow(env: Env, fix: string) {
  if (env.json || !process.stdin.isTTY || !process.stdout.isTTY)
    throw usageError('Attaching needs a terminal, and no --json.', fix);
}

export function describeEnd({ worktree }: Awaited<ReturnType<typeof endTerminal>>) {
  if (!worktree) return '';
  return worktree.removed
    ? ` Its worktree was removed, and the branch ${worktree.branch} stays.`
    : ` The worktree ${worktree.path} stays, because ${worktree.kept_because}.`;
}

/** A terminal whose end has been seen is over, and its exit code becomes this command's. */
export async function attachUntilDone(env: Env, terminal: TerminalInfo) {
  const code = await attach(terminal, stopSignal());
  if (code === null) return env.tell(`Detached. To return: ${attachHint(terminal.name)}`);
  env.tell(`${terminal.name} ended with exit code ${code}.${describeEnd(await endTerminal(terminal))}`);
  process.exitCode = code;
}

export const terminalTable = (terminals: ListedTerminal[]) =>
  columns(
    ['TERMINAL', 'AGENT', 'STATE', '>TOKENS', '>COST', '>EXIT', '>CLIENTS', 'COMMAND'],
    terminals.map(({ name, agent, state, tokens, exit_code, clients, command, ...cost }) => [
      ...[name, agent ?? '', state],
      ...(tokens ? [formatCompact(tokens.total), formatCost(cost)] : ['', '']),
      ...[String(exit_code ?? ''), String(clients), clip(command.map(shellWord).join(' '), 50)],
    ]),
  );
