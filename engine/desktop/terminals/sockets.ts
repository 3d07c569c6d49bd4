// Where terminals listen. A socket is named by an id, because its path may hold only about 100 bytes.
import { once } from 'node:events';
import fs from 'node:fs';
import { connect } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { codeOf, DaybookError } from '../../../store/base/errors.js';
import { withLock } from '../../../store/base/lock.js';
import { namesIn } from '../../../store/base/state-files.js';
import { messagesOf, send, TAG, type TerminalInfo } from './protocol.js';

const LONGEST_FOLDER_BYTES = 88;
const ANSWER_MS = 10_000;

function socketFolder() {
  const runtime = process.env.XDG_RUNTIME_DIR;
  const own = `daybook-${process.getuid?.() ?? userInfo().username}`;
  const folder = runtime && fs.existsSync(runtime) ? join(runtime, 'daybook') : join(tmpdir(), own);
  return Buffer.byteLength(folder) <= LONGEST_FOLDER_BYTES ? folder : join('/tmp', own);
}

/** In a shared temporary folder, somebody else could have made it first. */
export function requirePrivate(folder = socketFolder()) {
  if (!fs.existsSync(folder)) fs.mkdirSync(folder, { mode: 0o700, recursive: true });
  const found = fs.lstatSync(folder);
  if (!found.isDirectory() || found.uid !== process.getuid?.())
    throw new DaybookError('not-allowed', {
      message: `${folder} is not a folder of your own, so terminals cannot keep their sockets there.`,
      fix: 'Have it removed, or set XDG_RUNTIME_DIR to a private folder.',
    });
  if (found.mode & 0o077) fs.chmodSync(folder, 0o700);
  return folder;
}

export const socketOf = (id: string) => join(socketFolder(), `${id}.sock`);
export const sessionNotesOf = (socket: string) => socket.replace(/sock$/, 'sessions');

export function removeFilesOf(socket: string) {
  for (const file of [socket, sessionNotesOf(socket)]) fs.rmSync(file, { force: true });
}

/**
 * All changes to terminals take this lock, so that names stay unique and no worktree is removed while another
 * terminal starts in it.
 */
export const withTerminalsLock = <T>(work: () => Promise<T>) =>
  withLock(join(requirePrivate(), 'lock'), work);

export async function connectTo(path: string) {
  const socket = connect(path);
  await once(socket, 'connect');
  return socket;
}

/** Sends one message, and returns all that is answered before the acknowledgement. */
export async function ask(path: string, tag: number, content?: string) {
  const socket = (await connectTo(path)).setTimeout(ANSWER_MS, () => socket.destroy());
  const parts: Buffer[] = [];
  send(socket, tag, content);
  for await (const message of messagesOf(socket)) {
    if (message.tag === TAG.ack) return Buffer.concat(parts).toString();
    parts.push(message.payload);
  }
  throw new DaybookError('no-answer', {
    message: 'The terminal ended before it answered.',
    fix: 'See `daybook term list`.',
  });
}

/** Newest first. The sockets of daemons that have died are cleared on the way. */
export async function allTerminals() {
  if (!process.getuid || !fs.existsSync(socketFolder())) return [];
  const folder = requirePrivate();
  const probes = namesIn(folder)
    .filter((name) => name.endsWith('.sock'))
    .map(async (name) => {
      try {
        return [JSON.parse(await ask(join(folder, name), TAG.info)) as TerminalInfo];
      } catch (error) {
        if (codeOf(error) === 'ECONNREFUSED') removeFilesOf(join(folder, name));
        return [];
      }
    });
  return (await Promise.all(probes)).flat().sort((a, b) => b.created_at.localeCompare(a.created_at));
}
