// Any endpoint that speaks OpenAI's chat completions, local ones too.
import { randomUUID } from 'node:crypto';
import { DaybookError } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import { clip } from '../../../store/base/text/clip.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { showSession } from '../../../store/queries/session.js';
import { agentSettings } from '../../../store/records/conversations/settings.js';
import { requireSecret } from '../../../store/records/secrets/read.js';
import { shortIdOf } from '../../../store/records/sessions/identity.js';
import { objectOf, objectsOf, shownText, stringOf, textOf } from '../../../store/transcripts/values.js';
import type { Reply, Question } from '../../agents/headless.js';
import { callService, retryAfterOf } from '../../base/service-call.js';

export async function endpointOf(ledger: Ledger, given: string | undefined) {
  const { base_url, model, secret_ref } = (await ledger.settings(agentSettings)).openai;
  const { OPENAI_BASE_URL, OPENAI_API_KEY, OPENAI_MODEL } = process.env;
  // This machine's own key never goes to an address that the ledger names.
  const key = secret_ref
    ? await requireSecret(await ledger.head(), secret_ref)
    : base_url
      ? undefined
      : OPENAI_API_KEY;
  const endpoint = { url: base_url ?? OPENAI_BASE_URL, model: given ?? model ?? OPENAI_MODEL };
  if (endpoint.url && endpoint.model)
    return { url: `${endpoint.url.replace(/\/+$/, '')}/chat/completions`, model: endpoint.model, key };
  const missing = endpoint.url ? 'model' : 'base_url';
  throw new DaybookError('no-endpoint', {
    message: `The provider openai has no ${missing}.`,
    fix: `Set agents.openai.${missing} in daybook.yaml, or OPENAI_${missing.toUpperCase()} where the engine runs.`,
  });
}

async function earlierMessages(ledger: Ledger, id: string) {
  const { entries } = await showSession(ledger, { name: shortIdOf({ agent: 'openai', id }) });
  return entries
    .filter(({ type }) => type !== 'system')
    .map(({ type, content }) => ({ role: type, content }));
}

export async function askEndpoint(ledger: Ledger, question: Question, reply: Reply, signal: AbortSignal) {
  const { prompt, instructions, resume, schema } = question;
  const { url, model, key } = await endpointOf(ledger, question.model);
  const record = (fields: JsonObject) => ({ id: randomUUID(), ts: new Date().toISOString(), ...fields });
  const system = instructions ? [{ role: 'system', content: instructions }] : [];
  const asked = { role: 'user', content: prompt };
  const records = [...(resume ? [] : system), asked].map(record);
  const messages = [...system, ...(resume ? await earlierMessages(ledger, resume) : []), asked];
  const send = (more: JsonObject) =>
    callService(
      {
        url,
        method: 'POST',
        headers: key ? { Authorization: `Bearer ${key}` } : {},
        json: { model, messages, ...more },
      },
      {
        signal,
        secondsToWait: (answer) =>
          [429, 503].includes(answer.status) ? (retryAfterOf(answer) ?? 1) : undefined,
      },
    );
  let answer = await send(
    schema
      ? { response_format: { type: 'json_schema', json_schema: { name: 'answer', strict: true, schema } } }
      : {},
  );
  // Not every server knows that field, and the prompt asks for the same.
  if (schema && [400, 422].includes(answer.status)) answer = await send({});

  const body = objectOf(answer.json);
  const [{ message, finish_reason } = {}] = objectsOf(body.choices);
  if (answer.status !== 200 || !message) {
    const said = shownText(objectOf(body.error).message ?? body.error ?? answer.text);
    reply.error = `it answered ${answer.status}: ${clip(key ? said.replaceAll(key, '[key]') : said, 500)}`;
    return;
  }
  const { content, refusal } = objectOf(message);
  const text = textOf(content);
  records.push(
    record({ role: 'assistant', content: text, model: stringOf(body.model) ?? model, usage: body.usage }),
  );
  const error =
    stringOf(refusal) ??
    (finish_reason === 'length' ? 'its answer was cut off at the limit of tokens' : undefined);
  Object.assign(reply, { id: resume ?? randomUUID(), text, records, isComplete: true, error });
}
