import { aider } from './aider/reader.js';
import { amp } from './amp/reader.js';
import { BORROWERS, writerOf } from './borrowers.js';
import { chat } from './chat.js';
import { claude } from './claude/reader.js';
import { codex } from './codex/reader.js';
import { copilot } from './copilot/reader.js';
import { cursor } from './cursor/reader.js';
import { droid } from './droid/reader.js';
import { entire } from './entire/reader.js';
import { gemini } from './gemini/reader.js';
import { opencode } from './opencode/reader.js';
import { ox } from './ox/reader.js';
import { pi } from './pi/reader.js';
import { pathsOf } from './places.js';
import { priorHistory } from './prior-history.js';
import { readOpening } from './reading/opening.js';
import type { Reader, Source } from './types.js';

export const readers: readonly Reader[] = [
  claude,
  codex,
  gemini,
  opencode,
  copilot,
  pi,
  droid,
  entire,
  amp,
  cursor,
  aider,
  ox,
  priorHistory,
  chat,
];

export const readerNamed = (id: string) => readers.find((reader) => reader.id === id);

/** Every file and folder in which an agent that can be read may keep transcripts. */
export const usualPlaces = (home: string, env: NodeJS.ProcessEnv) => [
  ...readers.flatMap((reader) => reader.places(home, env)),
  ...BORROWERS.flatMap(({ places }) => pathsOf(places, home, env)),
];

/**
 * The streams in a file, told by its content. Undefined: it is no transcript. Empty: it is an agent's
 * file with nothing to store. Throws if it cannot be read.
 */
export async function identifyFile(path: string): Promise<Source[] | undefined> {
  const opening = await readOpening(path);
  for (const reader of readers) {
    const sources = await reader.identify(opening);
    if (sources) return sources.map((source) => ({ ...source, agent: writerOf(source.agent, path) }));
  }
  return undefined;
}
