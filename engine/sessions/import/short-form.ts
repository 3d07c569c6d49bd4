import type { StoredSession } from '../../../store/records/sessions/meta.js';
import type { StreamKind } from '../../../store/records/sessions/streams.js';
import { SHORT_FORM } from '../../../store/transcripts/entire/reader.js';
import { PRIOR_HISTORY } from '../../../store/transcripts/prior-history.js';
import type { Source } from '../../../store/transcripts/types.js';

const isAgentsOwn = ({ reader, subagent }: StreamKind) =>
  subagent === undefined && reader !== SHORT_FORM && reader !== PRIOR_HISTORY;

/** entire's short form stands in for the agent's own transcript until that comes. Together they would count twice. */
export function withoutShortForm(stored: StoredSession[], incoming: Source[]) {
  const all = [...stored.flatMap(({ meta }) => meta.streams), ...incoming];
  if (!all.some(isAgentsOwn)) return { stored, incoming };
  const isKept = ({ reader }: StreamKind) => reader !== SHORT_FORM;
  return {
    stored: stored.map((copy) => ({
      ...copy,
      meta: { ...copy.meta, streams: copy.meta.streams.filter(isKept) },
    })),
    incoming: incoming.filter(isKept),
  };
}
