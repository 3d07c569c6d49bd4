import { aider } from './aider/reader.js';
import { amp } from './amp/reader.js';
import { chat } from './chat.js';
import { claude } from './claude/reader.js';
import { codex } from './codex/reader.js';
import { copilot } from './copilot/reader.js';
import { cursor } from './cursor/reader.js';
import { gemini } from './gemini/reader.js';
import { opencode } from './opencode/reader.js';
import { ox } from './ox/reader.js';
import { priorHistory } from './prior-history.js';
import { readOpening } from './reading/opening.js';
import type { Reader, Source } from './types.js';

export const readers: readonly Reader[] = [
  claude,
  codex,
  gemini,
  opencode,
  copilot,
  amp,
  cursor,
  aider,
  ox,
  priorHistory,
  chat,
];

export const readerNamed = (id: string) => readers.find((reader) => reader.id === id);

/**
 * The streams in a file, told by its content. Undefined: it is no transcript. Empty: it is an agent's
 * file with nothing to store. Throws if it cannot be read.
 */
export async function identifyFile(path: string): Promise<Source[] | undefined> {
  const opening = await readOpening(path);
  for (const reader of readers) {
    const sources = await reader.identify(opening);
    if (sources) return sources;
  }
  return undefined;
}
