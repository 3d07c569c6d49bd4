import type { SessionFacts, SourceRecord } from '../../transcripts/types.js';
import type { Identity } from './identity.js';
import type { StoredSession, Observed } from './meta.js';
import type { StreamKind } from './streams.js';
import type { Summary } from './summaries/summary.js';

/** One copy of a stream's records, in batches. */
export type Copy = () => AsyncIterable<SourceRecord[]> | Iterable<SourceRecord[]>;

/** All that a session's folder is made from. */
export interface SessionDraft {
  identity: Identity;
  /** That of the ledger, which decides which derived files it gets. */
  format: number;
  /** Its copies in the ledger. The first gives the name and the order of records. */
  stored: readonly StoredSession[];
  incoming?: {
    streams: readonly (StreamKind & { records: Copy })[];
    /** What is known besides the records, which win over it. */
    facts: SessionFacts;
    /** Such as `import`. */
    source: string;
    /** Who is filing it, in case nothing else says whose it is. */
    user: string;
    /** Whether its recording goes on. Undefined when that is not known. */
    isOpen?: boolean;
    hasRepositoryRules?: boolean;
    observed?: Observed;
  };
  /** One that an agent or person wrote. It replaces an earlier one. */
  summary?: Summary;
}
