import { halves, newId, openEvents, SIGNATURE, textOf } from './wire.mjs';

const reasoning = (text) => ({
  type: 'reasoning',
  id: newId('rs_'),
  summary: [{ type: 'summary_text', text }],
  encrypted_content: SIGNATURE,
});

const message = ({ text, tools }) => ({
  type: 'message',
  id: newId('msg_'),
  role: 'assistant',
  status: 'completed',
  phase: tools.length ? 'commentary' : 'final_answer',
  content: [{ type: 'output_text', text, annotations: [] }],
});

const call = ({ name, namespace, input }) => ({
  call_id: newId('call_'),
  name,
  namespace,
  status: 'completed',
  ...(typeof input === 'string'
    ? { type: 'custom_tool_call', id: newId('ctc_'), input }
    : { type: 'function_call', id: newId('fc_'), arguments: JSON.stringify(input) }),
});

export const openai = {
  path: /\/responses$/,
  fixedUsage: { cache_creation: 0 },

  read({ model, tools = [], instructions = '', input }) {
    const texts = (wanted) => input.filter(wanted).map(({ content }) => textOf(content));
    return {
      model,
      tools: [...tools, ...input.flatMap((item) => item.tools ?? [])],
      system: [instructions, ...texts(({ role }) => role === 'developer' || role === 'system')].join('\n'),
      user: texts(({ role, type }) => role === 'user' || type === 'agent_message'),
    };
  },

  reply(response, step, used, { model }) {
    const send = openEvents(response);
    const head = { id: newId('resp_'), object: 'response', created_at: Math.floor(Date.now() / 1000), model };
    const output = [
      ...(step.thinking ? [reasoning(step.thinking)] : []),
      ...(step.text ? [message(step)] : []),
      ...step.tools.map(call),
    ];
    send({ type: 'response.created', response: { ...head, status: 'in_progress', output: [] } });
    output.forEach((item, output_index) => {
      const spoken = item.type === 'message';
      send({
        type: 'response.output_item.added',
        output_index,
        item: spoken ? { ...item, content: [] } : item,
      });
      for (const delta of spoken ? halves(step.text) : [])
        send({ type: 'response.output_text.delta', item_id: item.id, output_index, content_index: 0, delta });
      send({ type: 'response.output_item.done', output_index, item });
    });
    const input_tokens = used.input + used.cache_read;
    const usage = {
      input_tokens,
      input_tokens_details: { cached_tokens: used.cache_read },
      output_tokens: used.output,
      output_tokens_details: { reasoning_tokens: used.reasoning },
      total_tokens: input_tokens + used.output,
    };
    send({ type: 'response.completed', response: { ...head, status: 'completed', output, usage } });
    response.end();
  },
};
