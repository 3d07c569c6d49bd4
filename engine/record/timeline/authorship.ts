import { hash } from 'node:crypto';
import fs from 'node:fs';
import { join, posix } from 'node:path';
import { MB } from '../../../store/limits.js';
import type { Checkout } from '../../../store/recording/checkout.js';
import { hasDied, readRecording } from '../recordings/recording.js';
import type { Authorship, OpenTurn } from './timeline.js';

const LAST_WRITE_MS = 2000;

/** Equal for a prompt and for the ledger's preview of it, unless a secret stands at its very start. */
export const promptKeyOf = (prompt: string) =>
  hash(
    'sha256',
    prompt
      .slice(0, 60)
      .replace(/[^\p{L}\p{N}]/gu, '')
      .slice(0, 20),
  ).slice(0, 4);

/**
 * Whose the changes since the last snapshot are. `turns` were under way meanwhile, the likeliest first. Where
 * there are several, a file goes to the first whose transcript names it.
 */
export function authorshipOf(
  checkout: Checkout,
  paths: readonly string[],
  turns: readonly (OpenTurn & { until: string })[],
): Authorship {
  const suspects = turns.map((turn, position) => {
    const recording = readRecording(turn.session);
    const [transcript] = recording?.transcripts ?? [];
    const lastWrite = transcript ? fs.statSync(transcript, { throwIfNoEntry: false })?.mtimeMs : undefined;
    const said = turns.length > 1 && transcript ? textSince(transcript, turn.transcript_bytes) : '';
    // An agent that was killed never ended its turn, and wrote nothing after its transcript's last line.
    const activeUntil = recording && hasDied(recording) && lastWrite ? lastWrite + LAST_WRITE_MS : Infinity;
    return { position, said, activeUntil };
  });
  const files = paths.flatMap((path) => {
    const written = fs.lstatSync(join(checkout.top, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const able = suspects.filter(({ activeUntil }) => written <= activeUntil);
    const [author = able[0]] = [path, posix.basename(path)].flatMap((name) =>
      able.filter(({ said }) => said.includes(name)),
    );
    return author ? [[path, author.position] as const] : [];
  });
  const actors = turns.map(({ session, until, prompt_key }) => ({ session, until, prompt_key }));
  return { actors, files: Object.fromEntries(files) };
}

function textSince(file: string, start: number) {
  if (!file.endsWith('.jsonl') || !fs.existsSync(file)) return '';
  const [descriptor, buffer] = [fs.openSync(file, 'r'), Buffer.allocUnsafe(16 * MB)];
  try {
    return buffer.toString('utf8', 0, fs.readSync(descriptor, buffer, 0, buffer.length, start));
  } finally {
    fs.closeSync(descriptor);
  }
}
