// The short form in which entire stores the conversation of any agent, beside the agent's own transcript.
import { basename } from 'node:path';
import type { JsonObject } from '../../base/json.js';
import { derivedId, Tally } from '../entries/ids.js';
import { imagesOf } from '../entries/images.js';
import { withOutcome } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import { isMediaType, opaqueAt } from '../opaque.js';
import { readJsonLines, recordOf } from '../reading/records.js';
import type { Interpreter, Reader, Stream, TranscriptSink } from '../types.js';
import { blocksOf, objectOf, shownText, stringOf, textOf, timeOf } from '../values.js';

export const SHORT_FORM = 'entire';

/** Daybook's name for an agent, from one of entire's, such as `claude-code` or `Factory AI Droid`. */
export function agentOfLabel(label: string) {
  const name = label.toLowerCase().replace(/[^a-z0-9]+/g, '-');
  return name.endsWith('droid') ? 'droid' : name.replace(/-(code|cli|ide)$/, '');
}

export const entire: Reader = {
  id: SHORT_FORM,
  places: () => [],
  identify({ path, records: [first] }) {
    const label = stringOf(first?.agent);
    if (!first || !label || first.v !== 1 || !('cli_version' in first)) return undefined;
    // It holds no session id. An import from entire names the file after the session.
    const name = basename(path, '.jsonl');
    const sessionId = name === 'transcript' ? derivedId(first) : name;
    return [{ reader: SHORT_FORM, agent: agentOfLabel(label), sessionId, path }];
  },
  /** Each checkpoint writes its own version of entire on every line, which would make copies differ. */
  async *records({ path }) {
    for await (const batch of readJsonLines(path))
      yield batch.map(({ value: { cli_version, ...rest } }) => recordOf(rest));
  },
  recordKey: ({ type, ts, id }) => shownText([type, ts, id].map(shownText)),
  isOpaque: opaqueAt({
    key: 'data',
    path: /^content\.#\.source\.data$/,
    when: ([source]) => isMediaType(source?.media_type),
  }),
  interpret,
};

/** Its token counts name no model and leave out the cache, so they are not used. */
function interpret(sink: TranscriptSink, { sessionId }: Stream): Interpreter {
  const untimed = new Tally();
  return {
    take({ type, ts, id, content }) {
      const base = { id: derivedId(sessionId, type, id, ts ?? untimed.add(shownText(id))), ts: timeOf(ts) };
      if (type === 'user') sink.entry({ ...base, type, content: textOf(content), images: imagesOf(content) });
      else if (type !== 'assistant') sink.unknown(stringOf(type) ?? 'untyped');
      else
        blocksOf(content).forEach((block, at) =>
          answer(sink, block, { ...base, id: `${base.id}-${at + 1}` }),
        );
    },
    end() {},
  };
}

function answer(sink: TranscriptSink, block: JsonObject, base: EntryBase) {
  if (block.type === 'tool_use') {
    const call = toolEntry(base, stringOf(block.name) ?? 'tool', block.input);
    const { output, status } = objectOf(block.result);
    sink.entry(
      status ? withOutcome(call, { tool_output: textOf(output), is_error: status === 'error' }) : call,
    );
  } else if (textOf(block).trim()) sink.entry({ ...base, type: 'assistant', content: textOf(block) });
}
