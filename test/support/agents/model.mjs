// A model that answers from a script, in the protocols of Anthropic, OpenAI and Gemini.
import fs from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { anthropic } from './apis/anthropic.mjs';
import { chat } from './apis/chat.mjs';
import { gemini } from './apis/gemini.mjs';
import { openai } from './apis/openai.mjs';
import { sendJson } from './apis/wire.mjs';

/** An error step stays in place, so that it also answers every retry. */
const take = (steps) => (steps[0].error ? steps[0] : steps.shift());

function nextStep({ steps = [], routes = [], side = { text: 'Scripted title' } }, seen) {
  const texts = [seen.system, ...seen.user];
  const route = routes.find(({ when, steps }) => steps.length && texts.some((text) => text.includes(when)));
  if (route) return take(route.steps);
  if (!seen.tools.length) return side;
  return steps.length ? take(steps) : { text: 'Done.' };
}

/** Differs from call to call, so that a count taken from the wrong call shows. */
const usageOf = (step, count) => ({
  input: 100 + 13 * count,
  output: 40 + 7 * count,
  cache_read: 2000 + 211 * count,
  cache_creation: 300 + 17 * count,
  reasoning: step.thinking ? 11 + count : 0,
  ...step.usage,
});

export function startModel({ script, port, log }) {
  let count = 0;

  async function answer(request, response) {
    const { url } = request;
    const [path] = url.split('?');
    if (/count_?tokens$/i.test(path)) return sendJson(response, { input_tokens: 100, totalTokens: 100 });
    const api =
      request.method === 'POST' && [anthropic, openai, gemini, chat].find((api) => api.path.test(path));
    if (!api) return sendJson(response, { error: { message: 'not found' } }, 404);

    const body = await json(request);
    const seen = api.read(body, url);
    const step = { tools: [], ...nextStep(script, seen) };
    const usage = step.error ? undefined : { ...usageOf(step, ++count), ...api.fixedUsage };
    const tools = seen.tools.map(({ name }) => name);
    fs.appendFileSync(log, `${JSON.stringify({ ...seen, tools, usage, body })}\n`);
    if (step.delay_ms) await sleep(step.delay_ms);
    if (!step.error) return api.reply(response, step, usage, { body, url, model: seen.model });
    const { status, message } = step.error;
    const error = { type: 'invalid_request_error', code: api === gemini ? status : null, message };
    sendJson(response, { type: 'error', error }, status);
  }

  const server = createServer((request, response) =>
    answer(request, response).catch((error) =>
      sendJson(response, { error: { message: String(error) } }, 400),
    ),
  );
  return new Promise((listening) => server.listen(port, '127.0.0.1', () => listening(server)));
}
