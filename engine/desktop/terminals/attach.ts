// Connects this process's own terminal to one that a daemon hosts.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { DaybookError } from '../../../store/base/errors.js';
import { messagesOf, send, type Size, TAG, type TerminalInfo } from './protocol.js';
import { connectTo } from './sockets.js';

/** Ctrl+\ as it is usually sent, and under the two extended keyboard protocols that agents turn on. */
const DETACH_KEYS = ['\x1c', '\x1b[92;5u', '\x1b[27;5;92~'];
/** Leaves the alternate screen without moving the cursor, and turns off what a program may have turned on. */
const RESET =
  '\x1b[?1047l\x1b[?1;9;66;1000;1002;1003;1004;1006;1016;2004l\x1b[?7;25h\x1b[<u\x1b[>4m\x1b[0m\x1b7\x1b[r\x1b8\r\n';

export const ownSize = (): Size => ({
  cols: Math.min(process.stdout.columns || 80, 2000),
  rows: Math.min(process.stdout.rows || 24, 2000),
});

/** Returns the program's exit code, or null on detaching. */
export async function attach({ socket: path, name }: TerminalInfo, stop: AbortSignal) {
  const { stdin, stdout } = process;
  const socket = await connectTo(path);
  const detach = () => send(socket, TAG.detach);
  const resize = () => send(socket, TAG.resize, JSON.stringify(ownSize()));
  const type = (bytes: Buffer) => {
    const at = Math.min(...DETACH_KEYS.map((key) => bytes.indexOf(key)).filter((found) => found >= 0));
    send(socket, TAG.input, bytes.subarray(0, at));
    if (at < Infinity) detach();
  };
  stdin.setRawMode(true);
  // Node's raw mode still turns a line feed into a new line, which would displace what a program draws.
  spawnSync('stty', ['-opost'], { stdio: ['inherit', 'ignore', 'ignore'] });
  send(socket, TAG.init, JSON.stringify(ownSize()));
  stdin.on('data', type).on('end', detach).on('error', detach);
  stdout.on('resize', resize);
  stop.addEventListener('abort', detach);
  try {
    for await (const { tag, payload } of messagesOf(socket)) {
      if (tag === TAG.detach) return null;
      if (tag === TAG.exit) return Number(payload.toString());
      if (tag === TAG.output && !stdout.write(payload)) await once(stdout, 'drain');
    }
  } finally {
    stdout.off('resize', resize).write(RESET);
    stdin.off('data', type).setRawMode(false).pause();
  }
  throw new DaybookError('no-answer', {
    message: `The daemon of "${name}" has died.`,
    fix: 'Start another with `daybook term new`.',
  });
}
