import type { Interpreter, Stream, TranscriptSink } from '../types.js';
import { objectOf, stringOf, timeOf } from '../values.js';
import { callsOf } from './calls.js';

/** Ends the name of the stream that holds a subagent's `.meta.json`. */
export const META_SUFFIX = '.meta';

export function sideFileInterpreter(sink: TranscriptSink, { subagent }: Stream): Interpreter | undefined {
  if (subagent === 'model-calls') return modelCalls(sink);
  if (!subagent?.endsWith(META_SUFFIX)) return undefined;
  return {
    take: ({ agentType, description, toolUseId }) =>
      sink.subagent(subagent.slice(0, -META_SUFFIX.length), {
        type: stringOf(agentType),
        description: stringOf(description),
        spawned_by: stringOf(toolUseId),
      }),
    end() {},
  };
}

/** Calls that have no message, such as compaction: one record says what was sent, a later one what came. */
function modelCalls(sink: TranscriptSink): Interpreter {
  const models = new Map<unknown, string>();
  return {
    take(record) {
      const { source, sent, came } = objectOf(record.attachment);
      const asked = stringOf(objectOf(sent).model);
      if (asked) models.set(source, asked);
      const { requestId, usage, model } = objectOf(came);
      const id = stringOf(requestId) ?? stringOf(record.uuid);
      if (!id || !usage) return;
      const ts = timeOf(record.timestamp);
      const calls = callsOf(objectOf(usage), stringOf(model) ?? models.get(source) ?? 'unknown');
      // Searches are counted from the results of the search tool, which every version records.
      calls.forEach((call, at) =>
        sink.call({ id: at ? `${id}+${at}` : id, ts, ...call, web_searches: undefined }),
      );
    },
    end() {},
  };
}
