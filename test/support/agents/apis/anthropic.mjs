import { halves, newId, openEvents, sendJson, SIGNATURE, textOf } from './wire.mjs';

function streamBlock(send, block, index) {
  const start = (content_block) => send({ type: 'content_block_start', index, content_block });
  const add = (delta) => send({ type: 'content_block_delta', index, delta });
  if (block.type === 'thinking') {
    start({ type: 'thinking', thinking: '', signature: '' });
    add({ type: 'thinking_delta', thinking: block.thinking });
    add({ type: 'signature_delta', signature: block.signature });
  } else if (block.type === 'text') {
    start({ type: 'text', text: '' });
    for (const text of halves(block.text)) add({ type: 'text_delta', text });
  } else {
    start({ ...block, input: {} });
    for (const partial_json of halves(JSON.stringify(block.input)))
      add({ type: 'input_json_delta', partial_json });
  }
  send({ type: 'content_block_stop', index });
}

export const anthropic = {
  path: /\/messages$/,
  fixedUsage: { reasoning: 0 },

  read: (body) => ({
    model: body.model,
    tools: body.tools ?? [],
    system: textOf(body.system),
    user: body.messages.filter(({ role }) => role === 'user').map(({ content }) => textOf(content)),
  }),

  reply(response, step, used, { body }) {
    const usage = {
      input_tokens: used.input,
      cache_creation_input_tokens: used.cache_creation,
      cache_read_input_tokens: used.cache_read,
      output_tokens: used.output,
    };
    const content = [
      ...(step.thinking ? [{ type: 'thinking', thinking: step.thinking, signature: SIGNATURE }] : []),
      ...(step.text ? [{ type: 'text', text: step.text }] : []),
      ...step.tools.map(({ name, input }) => ({ type: 'tool_use', id: newId('toolu_'), name, input })),
    ];
    const ending = { stop_reason: step.tools.length ? 'tool_use' : 'end_turn', stop_sequence: null };
    const message = { id: newId('msg_'), type: 'message', role: 'assistant', model: body.model };
    if (!body.stream) return sendJson(response, { ...message, content, ...ending, usage });

    const send = openEvents(response);
    // As from the real service, the first output count is provisional.
    const opening = { ...message, content: [], stop_reason: null, usage: { ...usage, output_tokens: 1 } };
    send({ type: 'message_start', message: opening });
    content.forEach((block, index) => streamBlock(send, block, index));
    send({ type: 'message_delta', delta: ending, usage });
    send({ type: 'message_stop' });
    response.end();
  },
};
