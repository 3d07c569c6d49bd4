import { onceAcrossStreams } from '../../../transcripts/once.js';
import type { StoredSession } from '../meta.js';
import { Scratch } from '../scratch.js';
import { interpreterFor, storedRecords } from '../streams.js';
import { derive, type TextFilter } from './derive.js';
import { Digest } from './digest.js';

/** The records are redacted already, and none of what is derived here is stored in the ledger. */
const AS_IT_IS: TextFilter = { manifestHash: '', text: (text) => text, value: (value) => value };

/** What today's code derives from a stored session's records. */
export async function deriveAgain(session: StoredSession, format: number) {
  const { meta } = session;
  const scratch = new Scratch();
  try {
    const digest = new Digest(scratch);
    const sink = onceAcrossStreams(digest);
    for (const stream of meta.streams) {
      const interpreter = interpreterFor(stream, meta.id, sink);
      for await (const records of storedRecords(session, stream)) {
        for (const { value } of records) {
          digest.count(value);
          interpreter.take(value);
        }
      }
      interpreter.end();
    }
    const records = { streams: meta.streams, marks: meta.redaction.marks, haveChanged: false };
    const derived = await derive({ identity: meta, format, stored: [session] }, digest, AS_IT_IS, records);
    return { ...derived, entries: [...derived.entries()] };
  } finally {
    scratch.close();
  }
}
