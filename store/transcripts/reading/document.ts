import fs from 'node:fs';
import { DaybookError } from '../../base/errors.js';
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import { MAX_DOCUMENT_BYTES, MB } from '../../base/limits.js';
import { decodeText } from '../../base/text/decode.js';
import { readChunks } from './bytes.js';

const tooLarge = () =>
  new DaybookError('transcript-too-large', {
    message: `This is one JSON document of more than ${MAX_DOCUMENT_BYTES / MB} MB, the limit for those.`,
    fix: 'Split its messages between several files that keep the same id, and import them.',
  });

/** A transcript that is one JSON object, which its agent rewrites whole. */
export async function readDocument(path: string): Promise<JsonObject> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  if (fs.statSync(path).size > MAX_DOCUMENT_BYTES) throw tooLarge();
  for await (const chunk of readChunks(path)) {
    // A compressed file shows its size only as it is read.
    if ((bytes += chunk.length) > MAX_DOCUMENT_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  const document = tryParseJson(await decodeText(Buffer.concat(chunks.splice(0))));
  if (isObject(document)) return document;
  throw new DaybookError('transcript-incomplete', {
    message: 'This is not a complete JSON document: it is damaged, or its agent is still writing it.',
    fix: 'Import it again when the agent has finished.',
    retryable: true,
  });
}

/** A small file beside a transcript. Nothing depends on it, so one that cannot be read counts as empty. */
export async function readNeighbour(path: string) {
  try {
    return await decodeText(fs.readFileSync(path));
  } catch {
    return '';
  }
}
