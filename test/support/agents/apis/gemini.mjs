import { halves, newId, openEvents, sendJson, SIGNATURE, textOf } from './wire.mjs';

export const gemini = {
  path: /generateContent$/i,
  fixedUsage: { cache_creation: 0 },

  read: (body, url) => ({
    model: url.match(/models\/([^:]+)/)?.[1],
    tools: (body.tools ?? []).flatMap((tool) => tool.functionDeclarations ?? []),
    system: textOf(body.systemInstruction?.parts),
    user: body.contents.filter(({ role }) => role === 'user').map(({ parts }) => textOf(parts)),
  }),

  reply(response, step, used, { url, model }) {
    const responseId = newId('r');
    const promptTokenCount = used.input + used.cache_read;
    const usageMetadata = {
      promptTokenCount,
      cachedContentTokenCount: used.cache_read,
      candidatesTokenCount: used.output - used.reasoning,
      thoughtsTokenCount: used.reasoning,
      totalTokenCount: promptTokenCount + used.output,
    };
    const all = [
      ...(step.thinking ? [{ thought: true, text: step.thinking }] : []),
      ...halves(step.text ?? '').map((text) => ({ text })),
      ...step.tools.map(({ name, input }) => ({
        functionCall: { name, args: input },
        thoughtSignature: SIGNATURE,
      })),
    ];
    const chunk = (parts, last) => ({
      responseId,
      modelVersion: model,
      candidates: [{ index: 0, content: { role: 'model', parts }, ...(last && { finishReason: 'STOP' }) }],
      ...(last && { usageMetadata }),
    });
    if (!url.includes('streamGenerateContent')) return sendJson(response, chunk(all, true));
    const send = openEvents(response);
    all.forEach((part, position) => send(chunk([part], position === all.length - 1)));
    response.end();
  },
};
