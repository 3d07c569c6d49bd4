import type { Json, JsonObject } from '../../base/json.js';
import { changeFromDiff } from '../entries/changes.js';
import { imagesOf } from '../entries/images.js';
import { withOutcome } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, Tokens } from '../types.js';
import { countOf, names, objectOf, objectsOf, shownText, stringOf, textOf } from '../values.js';

// Without a terminal, a hook's context and the prompt share one text.
const CONTEXT = /^(?:\s*<(session_context|loaded_context|hook_context)>[^]*?(?:<\/\1>\s*|$))+/;
const LATER_CONTEXT = /\s*<hook_context>[^<]*<\/hook_context>\s*$/;
const REFERENCED_FILES = /\s*--- Content from referenced files ---[^]*/;
const UNFINISHED = names('validating scheduled awaiting_approval executing');

const partsOf = (content: Json | undefined) =>
  [content].flat().map((part) => (typeof part === 'string' ? { text: part } : objectOf(part)));

export const answerText = ({ content }: JsonObject) =>
  partsOf(content)
    .map(({ text, thought }) => (thought ? '' : textOf(text)))
    .join('');

/** What a user message holds besides context, attached files and tool results. */
export function userText({ content, displayContent }: JsonObject) {
  const parts = partsOf(displayContent ?? content);
  if (parts.some(({ functionResponse }) => functionResponse)) return '';
  const texts = parts.map(({ text }) => textOf(text).replace(CONTEXT, '').replace(LATER_CONTEXT, ''));
  return textOf(texts).replace(REFERENCED_FILES, '');
}

export const thoughtsText = ({ thoughts }: JsonObject) =>
  objectsOf(thoughts)
    .map(({ subject, description }) =>
      textOf([stringOf(subject) ? `**${textOf(subject)}**` : '', description ?? '']),
    )
    .join('\n\n');

/** Input includes what was cached, and thoughts are counted apart from output. */
export function tokensOf({ input, output, cached, thoughts }: JsonObject): Tokens {
  return {
    input: Math.max(0, countOf(input) - countOf(cached)),
    output: countOf(output) + countOf(thoughts),
    cache_read: countOf(cached),
    cache_creation: 0,
  };
}

const isFinished = ({ status, result }: JsonObject) => (status ? !UNFINISHED.has(status) : Boolean(result));

/** Grows as a message is rewritten, so that its versions can be told apart in any order. */
export function completeness(message: JsonObject) {
  const calls = objectsOf(message.toolCalls);
  return calls.length + calls.filter(isFinished).length + Number(Boolean(message.tokens));
}

export function toolCallEntry(base: EntryBase, call: JsonObject): Entry {
  const entry = toolEntry(base, stringOf(call.name) ?? 'tool', call.args);
  if (!isFinished(call)) return entry;
  // After a resume, a call's result may list the responses of its neighbours too.
  const responses = partsOf(call.result).map(({ functionResponse }) => objectOf(functionResponse));
  const { response, parts } = responses.find(({ id }) => id === call.id) ?? responses[0] ?? {};
  const { output, error } = objectOf(response);
  const text = shownText(output ?? error) || textOf(call.result) || textOf(call.resultDisplay);
  const tool_output = text.replace(/^<untrusted_context>\n([^]*)\n<\/untrusted_context>$/, '$1');
  const { fileDiff, filePath } = objectOf(call.resultDisplay);
  const path = stringOf(filePath ?? objectOf(call.args).file_path);
  return withOutcome(entry, {
    tool_output,
    is_error: call.status === 'error' || Boolean(error),
    declined: call.status === 'cancelled' || undefined,
    exit_code: entry.tool_category === 'shell' ? exitCodeIn(tool_output) : undefined,
    changes: path && stringOf(fileDiff) ? [changeFromDiff(path, textOf(fileDiff))] : undefined,
    images: imagesOf(call.result) ?? imagesOf(parts),
    spawned: stringOf(call.agentId),
  });
}

/** Only in the closing lines, since the command's own output may hold the same words. */
function exitCodeIn(output: string) {
  const closing = /\nExit Code: (-?\d+)(\n(Signal|Background PIDs|Process Group PGID): .*)*\s*$/;
  const code = closing.exec(`\n${output.slice(-1000)}`)?.[1];
  return code === undefined ? undefined : Number(code);
}
