import type { JsonObject } from '../../base/json.js';
import { changeFromDiff } from '../entries/changes.js';
import { imagesOf } from '../entries/images.js';
import { withOutcome } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, Tokens } from '../types.js';
import { countOf, numberOf, objectOf, objectsOf, stringOf, textOf } from '../values.js';

/** Reasoning is counted apart from output, unless the total shows a version that did not. */
export function tokensOf({ input, output, reasoning, cache, total }: JsonObject): Tokens {
  const { read, write } = objectOf(cache);
  const tokens = {
    input: countOf(input),
    output: countOf(output),
    cache_read: countOf(read),
    cache_creation: countOf(write),
  };
  const isIncluded = total === tokens.input + tokens.output + tokens.cache_read + tokens.cache_creation;
  return isIncluded ? tokens : { ...tokens, output: tokens.output + countOf(reasoning) };
}

/** `opencode run` puts quotes around an argument that has spaces in it. */
export function unquoted(prompt: string) {
  const inner = prompt.trimEnd().slice(1, -1);
  const isQuoted = prompt.trimEnd() === `"${inner}"` && inner.includes(' ') && !/(?<!\\)"/.test(inner);
  return isQuoted ? inner.replaceAll('\\"', '"') : prompt;
}

/** Version 1 has only a message, and version 2 has a type. */
const REFUSAL =
  /^((Error: )?The user (rejected permission|dismissed)|Tool execution aborted|permission\.rejected$|aborted$)/;

export function toolPartEntry(base: EntryBase, part: JsonObject): Entry {
  const { status, input, output, error, metadata, attachments } = objectOf(part.state);
  const entry = toolEntry(base, stringOf(part.tool) ?? 'tool', input);
  if (status !== 'completed' && status !== 'error') return entry;
  const details = objectOf(metadata);
  return withOutcome(entry, {
    tool_output: textOf(output ?? objectOf(error).message ?? error),
    declined: REFUSAL.test(textOf(objectOf(error).type ?? error)) || undefined,
    // A call that names no real tool completes as one called `invalid`.
    is_error: status === 'error' || part.tool === 'invalid',
    exit_code: numberOf(details.exit),
    changes: entry.tool_category === 'edit' ? changesOf(details, objectOf(input)) : undefined,
    images: imagesOf(attachments),
    spawned:
      entry.tool_category === 'subagent' ? stringOf(details.sessionId ?? details.sessionID) : undefined,
  });
}

function changesOf(details: JsonObject, input: JsonObject) {
  const files = details.files
    ? objectsOf(details.files)
    : [{ filePath: input.filePath ?? input.path, diff: details.diff }];
  const changes = files.flatMap(({ movePath, filePath, file, patch, diff }) => {
    const path = stringOf(movePath ?? filePath ?? file);
    const text = stringOf(patch ?? diff);
    return path && text ? [changeFromDiff(path, text)] : [];
  });
  return changes.length > 0 ? changes : undefined;
}
