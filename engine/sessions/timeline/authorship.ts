import { hash } from 'node:crypto';
import fs from 'node:fs';
import { join, posix } from 'node:path';
import { statIfThere } from '../../../store/base/files.js';
import { MB } from '../../../store/base/limits.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { hasDied, readRecording } from '../recordings/recording.js';
import type { Actor, Authorship, EndedTurn } from './timeline.js';

const LAST_WRITE_MS = 2000;
// Git's own advice, as in `use "git restore"`, is no command that was run.
const MOVES_LINES =
  /(?<!use \\?")\bgit (-[cC] \S+ )*(am|apply|cherry-pick|merge|pull|rebase|restore|revert|stash|(checkout|switch)(?! -[bBcC]))\b/;

/**
 * A short hash of a prompt's start. The prompt and the ledger's preview of it give the same, unless a secret was
 * redacted there.
 */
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
  turns: readonly EndedTurn[],
): Authorship {
  const candidates = turns.map((turn, position) => {
    const recording = readRecording(turn.session);
    const [transcript] = recording?.transcripts ?? [];
    const lastWrite = transcript ? fs.statSync(transcript, { throwIfNoEntry: false })?.mtimeMs : undefined;
    const said = paths.length > 0 && transcript ? textSince(transcript, turn.transcript_bytes) : '';
    // An agent that was killed never ended its turn, and wrote nothing after its transcript's last line.
    const activeUntil = recording && hasDied(recording) && lastWrite ? lastWrite + LAST_WRITE_MS : Infinity;
    return { position, said, activeUntil };
  });
  const files = paths.flatMap((path) => {
    const written = statIfThere(join(checkout.top, path))?.mtimeMs ?? 0;
    const able = candidates.filter(({ activeUntil }) => written <= activeUntil);
    const [author = able[0]] = (able.length > 1 ? [path, posix.basename(path)] : []).flatMap((name) =>
      able.filter(({ said }) => said.includes(name)),
    );
    return author ? [[path, author.position] as const] : [];
  });
  const actors = turns.map((turn, at) => actorOf(turn, candidates[at]?.said ?? ''));
  return { actors, files: Object.fromEntries(files) };
}

/** After a turn whose last snapshot failed, only a file that nobody has touched since is known to be its work. */
export function authorshipOfUnsaved(
  checkout: Checkout,
  paths: readonly string[],
  turns: readonly EndedTurn[],
) {
  const ended = Math.min(...turns.map(({ until }) => Date.parse(until)));
  const untouched = paths.filter(
    (path) => (statIfThere(join(checkout.top, path))?.ctimeMs ?? Infinity) < ended,
  );
  return authorshipOf(checkout, untouched, turns);
}

const actorOf = ({ session, until, prompt_key }: EndedTurn, said: string): Actor => ({
  session,
  until,
  prompt_key,
  moved_lines: MOVES_LINES.test(said) || undefined,
});

function textSince(file: string, start: number) {
  if (!file.endsWith('.jsonl') || !fs.existsSync(file)) return '';
  const descriptor = fs.openSync(file, 'r');
  const buffer = Buffer.allocUnsafe(16 * MB);
  try {
    return buffer.toString('utf8', 0, fs.readSync(descriptor, buffer, 0, buffer.length, start));
  } finally {
    fs.closeSync(descriptor);
  }
}
