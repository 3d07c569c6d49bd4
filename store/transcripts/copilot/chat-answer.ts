// A chat in VS Code has each answer twice: as the model gave it, in rounds, and as the window showed it.
import type { JsonObject } from '../../base/json.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry } from '../types.js';
import { objectOf, objectsOf, shownText, stringOf, textOf } from '../values.js';
import {
  markdownOf,
  modelCallEntry,
  pathOfUri,
  shownCallEntry,
  shownChange,
  toolNameOf,
} from './chat-tools.js';

/** The window shows an edit inside a code block, of which only the fences are text. */
const EMPTY_CODE_BLOCK = /^`{3,}\w*\s*`{3,}$/gm;

const isOwnCall = ({ kind, toolId, subAgentInvocationId, fromSubAgent }: JsonObject) =>
  kind === 'toolInvocationSerialized' &&
  toolId !== 'vscode_editFile_internal' &&
  !subAgentInvocationId &&
  !fromSubAgent;

/** All that answered a request, from the rounds where they are complete. Those of a stopped request are not. */
export function answerEntries(request: JsonObject, base: EntryBase): Entry[] {
  const { metadata, errorDetails } = objectOf(request.result);
  const rounds = objectsOf(objectOf(metadata).toolCallRounds);
  const parts = objectsOf(request.response);
  const shownCalls = new Set(parts.filter(isOwnCall).map(({ toolCallId }) => toolCallId)).size;
  const hasAllRounds =
    rounds.length > 0 && rounds.flatMap(({ toolCalls }) => objectsOf(toolCalls)).length >= shownCalls;
  const entries: Entry[] = [
    ...(hasAllRounds
      ? fromRounds(rounds, objectOf(objectOf(metadata).toolCallResults), parts, base)
      : fromParts(parts, base)),
    { ...base, type: 'system', kind: 'error', content: textOf(objectOf(errorDetails).message) },
  ];
  return entries
    .filter(({ content }) => content.trim())
    .map((entry, at) => ({ ...entry, id: `${base.id}-${at + 1}` }));
}

function fromRounds(rounds: JsonObject[], results: JsonObject, parts: JsonObject[], base: EntryBase) {
  const shownCalls = parts.filter(isOwnCall);
  return rounds.flatMap(({ response, thinking, toolCalls }): Entry[] => [
    { ...base, type: 'thinking', content: textOf(objectOf(thinking).text) },
    { ...base, type: 'assistant', content: textOf(response) },
    ...objectsOf(toolCalls).map((call) => {
      // The window gives calls ids of its own, but lists them in the same order.
      const at = shownCalls.findIndex((shown) => toolNameOf(shown) === call.name);
      const [shown = {}] = at < 0 ? [] : shownCalls.splice(at, 1);
      return modelCallEntry(base, call, results[shownText(call.id)], shown);
    }),
  ]);
}

function fromParts(parts: JsonObject[], base: EntryBase) {
  const entries: Entry[] = [];
  for (const part of parts) {
    const last = entries.at(-1);
    const text = textOfPart(part);
    if (text && last?.type === 'assistant') last.content += text;
    else if (text) entries.push({ ...base, type: 'assistant', content: text });
    else if (part.kind === 'thinking')
      entries.push({ ...base, type: 'thinking', content: textOf(part.value) });
    else if (isOwnCall(part)) entries.push(shownCallEntry(base, part));
    else if (part.kind === 'textEditGroup') addEdit(entries, part, base);
  }
  for (const entry of entries) entry.content = entry.content.replace(EMPTY_CODE_BLOCK, '').trim();
  return entries;
}

function textOfPart(part: JsonObject) {
  if (part.kind === undefined || part.kind === 'markdownVuln') return markdownOf(part.content ?? part);
  if (part.kind !== 'inlineReference') return '';
  const target = objectOf(part.inlineReference);
  return `\`${stringOf(part.name ?? target.name) ?? pathOfUri(target.uri ?? target) ?? ''}\``;
}

/** An edit follows the call that made it. In edit mode the model edits without a call. */
function addEdit(entries: Entry[], part: JsonObject, base: EntryBase) {
  const change = shownChange(part);
  if (!change) return;
  const call = entries.findLast(({ type }) => type === 'tool');
  const maker = call?.tool_category === 'edit' ? call : toolEntry(base, 'edit', { path: change.path });
  if (maker !== call) entries.push(maker);
  const others = (maker.changes ?? []).filter(({ path }) => path !== change.path);
  Object.assign(maker, { is_error: false, content: change.path, changes: [...others, change] });
}
