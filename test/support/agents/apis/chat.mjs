import { sendJson } from './wire.mjs';

export const chat = {
  path: /\/chat\/completions$/,
  fixedUsage: { cache_creation: 0 },

  read({ model, messages }) {
    const texts = (wanted) => messages.filter(({ role }) => role === wanted).map(({ content }) => content);
    return { model, tools: [], system: texts('system').join('\n'), user: texts('user') };
  },

  reply(response, { text }, { input, output, cache_read }, { model }) {
    const usage = {
      prompt_tokens: input + cache_read,
      completion_tokens: output,
      prompt_tokens_details: { cached_tokens: cache_read },
    };
    sendJson(response, {
      model,
      usage,
      choices: [{ message: { role: 'assistant', content: text }, finish_reason: 'stop' }],
    });
  },
};
