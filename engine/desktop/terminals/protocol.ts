// A message is one byte of tag, four of length (little-endian), and that many of payload.
import type { Readable, Writable } from 'node:stream';
import * as z from 'zod';
import { DaybookError } from '../../../store/base/errors.js';
import { MAX_TERMINAL_MESSAGE_BYTES } from '../../../store/base/limits.js';

const HEADER_BYTES = 5;

export const TAG = {
  input: 0,
  output: 1,
  resize: 2,
  detach: 3,
  detachAll: 4,
  kill: 5,
  info: 6,
  init: 7,
  history: 8,
  run: 9,
  ack: 10,
  rename: 11,
  exit: 12,
} as const;

export interface Message {
  tag: number;
  payload: Buffer;
}

const cells = z.int().min(1).max(2000);
export const sizeSchema = z.object({ cols: cells, rows: cells });
export type Size = z.output<typeof sizeSchema>;

export interface Worktree {
  path: string;
  branch: string;
  /** A work tree of the same repository that outlasts this one. */
  repository: string;
  /** Whether Daybook made it, and so may remove it. */
  own: boolean;
}

export interface TerminalSpec {
  id: string;
  name: string;
  command: string[];
  cwd: string;
  worktree: Worktree | null;
  size: Size;
}

export interface TerminalInfo extends TerminalSpec {
  pid: number;
  daemon_pid: number;
  socket: string;
  clients: number;
  /** The program in the foreground. */
  program: string;
  created_at: string;
  ended_at: string | null;
  exit_code: number | null;
}

/** A longer payload goes as several messages, which suits input, output and history. */
export function send(stream: Writable, tag: number, content: Buffer | string = '') {
  let rest = typeof content === 'string' ? Buffer.from(content) : content;
  do {
    const payload = rest.subarray(0, MAX_TERMINAL_MESSAGE_BYTES);
    const header = Buffer.alloc(HEADER_BYTES, tag);
    header.writeUInt32LE(payload.length, 1);
    if (stream.writable) stream.write(Buffer.concat([header, payload]));
    rest = rest.subarray(payload.length);
  } while (rest.length);
}

export async function* messagesOf(stream: Readable): AsyncGenerator<Message> {
  let chunks: Buffer[] = [];
  let held: number = 0;
  let needed: number = HEADER_BYTES;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    if ((held += chunk.length) < needed) continue;
    let bytes = Buffer.concat(chunks);
    while (bytes.length >= (needed = lengthOfFirst(bytes))) {
      yield { tag: bytes.readUInt8(0), payload: bytes.subarray(HEADER_BYTES, needed) };
      bytes = bytes.subarray(needed);
    }
    chunks = [bytes];
    held = bytes.length;
  }
}

function lengthOfFirst(bytes: Buffer) {
  const length = bytes.length < HEADER_BYTES ? 0 : bytes.readUInt32LE(1);
  if (length <= MAX_TERMINAL_MESSAGE_BYTES) return HEADER_BYTES + length;
  throw new DaybookError('too-large', {
    message: "A terminal's message is larger than 16 MB.",
    fix: 'Send it in pieces.',
  });
}
