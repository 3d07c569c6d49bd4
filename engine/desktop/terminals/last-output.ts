import fs from 'node:fs';
import type { Socket } from 'node:net';
import type { IPty } from '@lydell/node-pty';
import { KB, MB } from '../../../store/base/limits.js';

/** More than the system holds for a terminal. A process that outlives the program could write for ever. */
const MOST_LEFT = 1 * MB;

/** When a program exits, node-pty closes its terminal with output still unread. This reads that first. */
export function keepLastOutput(pty: IPty, onData: (data: string) => void) {
  const { _socket: socket, fd } = pty as IPty & { _socket?: Socket; fd?: number };
  if (!socket || fd === undefined || fd < 0) return;
  const destroy = socket.destroy.bind(socket);
  socket.destroy = (error) => {
    if (socket.destroyed) return socket;
    // This passes on what a pause has held back.
    socket.read();
    onData(readWhatIsLeft(fd));
    return destroy(error);
  };
}

function readWhatIsLeft(fd: number) {
  const left = Buffer.alloc(MOST_LEFT + 64 * KB);
  let size = 0;
  try {
    for (let read = 1; read > 0 && size < MOST_LEFT; size += read)
      read = fs.readSync(fd, left, size, 64 * KB, null);
  } catch {
    // A terminal with nothing more answers with an error.
  }
  return left.toString('utf8', 0, size);
}
