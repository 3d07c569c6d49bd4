// What Daybook itself said to an OpenAI-compatible endpoint, and was answered: a message a line.
import { readJsonLines } from './reading/records.js';
import type { Reader } from './types.js';
import { countOf, objectOf, shownText, stringOf, timeOf } from './values.js';

export const chat: Reader = {
  id: 'openai',
  places: () => [],
  identify: () => undefined,
  records: ({ path }) => readJsonLines(path),
  recordKey: ({ id }) => shownText(id),
  isOpaque: () => false,
  interpret: (sink) => ({
    take(record) {
      const said = { id: shownText(record.id), ts: timeOf(record.ts) };
      const type = record.role === 'user' || record.role === 'assistant' ? record.role : 'system';
      sink.entry({ ...said, type, content: shownText(record.content) });
      const model = stringOf(record.model);
      if (model) sink.facts({ model });
      if (!model || !record.usage) return;
      const { prompt_tokens, completion_tokens, total_tokens, prompt_tokens_details } = objectOf(
        record.usage,
      );
      const prompt = countOf(prompt_tokens);
      const cache_read = countOf(objectOf(prompt_tokens_details).cached_tokens);
      // Some servers count reasoning in the total alone.
      const output = Math.max(countOf(completion_tokens), countOf(total_tokens) - prompt);
      sink.call({
        ...said,
        model,
        input: Math.max(0, prompt - cache_read),
        output,
        cache_read,
        cache_creation: 0,
      });
    },
    end: () => undefined,
  }),
};
