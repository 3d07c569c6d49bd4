import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { tryParseJson } from '../../../store/base/json.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { objectOf, stringOf } from '../../../store/transcripts/values.js';
import { agentNamed } from '../../agents/agents.js';
import type { ResumeFromFile } from '../../agents/types.js';
import { localRewindPoints, type RewindPoint, rewindPointFile } from '../timeline/rewind-points.js';

/** Where the first turn after `time` starts. An agent may still be writing a turn's end when its hook runs, so size would not tell. */
async function endOfTurn(how: ResumeFromFile, file: string, time: string) {
  const input = fs.createReadStream(file, 'latin1');
  let bytes = 0;
  for await (const line of createInterface({ input, crlfDelay: Infinity })) {
    const record = objectOf(tryParseJson(line));
    if (how.opensTurn(record) && Date.parse(stringOf(record.timestamp) ?? '') > Date.parse(time)) break;
    bytes += line.length + 1;
  }
  input.destroy();
  return Math.min(bytes, fs.statSync(file).size);
}

/**
 * What the agent's transcript held at a rewind point: the first `bytes` of `source`. Undefined if it cannot be
 * restored.
 */
export async function transcriptAt(
  checkout: Checkout,
  { id, kind, session, created_at, transcript }: RewindPoint,
) {
  if (!transcript?.path.endsWith('.jsonl')) return undefined;
  const how = agentNamed(transcript.agent)?.resume;
  if (!how || !('opensTurn' in how)) return undefined;
  // A turn that a rewind has cut off since is in the copy that the rewind saved.
  const copies = localRewindPoints(checkout).filter(
    (other) => other.kind === 'safety' && other.session === session && other.created_at > created_at,
  );
  const sources = kind === 'safety' ? [id] : copies.map((copy) => copy.id).toReversed();
  const saved = sources.map((each) => rewindPointFile(checkout, each, 'transcript'));
  const source = [...saved, ...(kind === 'safety' ? [] : [transcript.path])].find((file) =>
    fs.existsSync(file),
  );
  return source
    ? {
        ...transcript,
        source,
        resumeCommand: how.command(transcript.id),
        bytes: kind === 'safety' ? fs.statSync(source).size : await endOfTurn(how, source, created_at),
      }
    : undefined;
}

export function restoreTranscript({ path, source, bytes }: { path: string; source: string; bytes: number }) {
  const draft = `${path}.${process.pid}.tmp`;
  fs.copyFileSync(source, draft);
  fs.truncateSync(draft, bytes);
  fs.renameSync(draft, path);
}
