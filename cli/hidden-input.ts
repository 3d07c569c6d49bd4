import { createInterface } from 'node:readline/promises';
import { decodeText } from '../store/base/text/decode.js';
import type { Env } from './env.js';

/** Standard input, or at a terminal a line that is not shown. */
export async function readHidden(label: string, env: Env) {
  // `echo` and editors add one newline, which is no part of the value.
  if (!process.stdin.isTTY) return (await decodeText(await env.readInput('-'))).replace(/\r?\n$/, '');
  // With no output stream, what is typed is not shown.
  const terminal = createInterface({ input: process.stdin, terminal: true });
  process.stderr.write(`${label} (hidden): `);
  try {
    return await new Promise<string>((resolve) =>
      terminal.once('line', resolve).once('close', () => resolve('')),
    );
  } finally {
    terminal.close();
    process.stderr.write('\n');
  }
}
