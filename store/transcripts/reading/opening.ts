import fs from 'node:fs';
import { KB } from '../../base/limits.js';
import { sniffUnicode } from '../../base/text/decode.js';
import { placeholderOf } from '../placeholder.js';
import type { Opening } from '../types.js';
import { isCompressed, readChunks } from './bytes.js';
import { readJsonLines } from './records.js';

const HEAD_BYTES = 64 * KB;
const ENOUGH_RECORDS = 8;

export async function readOpening(path: string): Promise<Opening> {
  const stored = readHead(path);
  const head = isCompressed(stored) ? await decompressedHead(path) : stored;
  const text = new TextDecoder(sniffUnicode(head)).decode(head);
  const records = [];
  if (/^[ \t]*\{[ \t]*"/m.test(text)) {
    for await (const batch of readJsonLines(path, 16 * KB)) {
      records.push(...batch.map(({ value }) => value));
      if (records.length >= ENOUGH_RECORDS) break;
    }
  }
  return { path, text, records: records.filter((record) => !placeholderOf(record)) };
}

async function decompressedHead(path: string) {
  let head = Buffer.alloc(0);
  for await (const chunk of readChunks(path, HEAD_BYTES)) {
    head = Buffer.concat([head, chunk]);
    if (head.length >= HEAD_BYTES) break;
  }
  return head.subarray(0, HEAD_BYTES);
}

function readHead(path: string) {
  const file = fs.openSync(path, 'r');
  try {
    const head = Buffer.allocUnsafe(HEAD_BYTES);
    return head.subarray(0, fs.readSync(file, head));
  } finally {
    fs.closeSync(file);
  }
}
