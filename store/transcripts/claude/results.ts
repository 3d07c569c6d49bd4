import type { JsonObject } from '../../base/json.js';
import { changeFromLines, changeFromTexts } from '../entries/changes.js';
import { imagesOf } from '../entries/images.js';
import type { Outcome } from '../entries/tool-calls.js';
import { todoStatusOf } from '../entries/tool-entry.js';
import type { Entry } from '../types.js';
import { countOf, objectOf, objectsOf, stringOf, textOf } from '../values.js';

const DECLINED =
  /^(?:The user doesn.t want to |The agent proposed a plan that was rejected by the user|Permission for this tool use was denied\. The tool use was rejected)/;
const INTERRUPTED = '[Request interrupted by user for tool use]';
const REASON =
  /(?:[Tt]he user said|following reason for the rejection):\s*([^]*?)(?:\n\nNote: The user's next message[^]*)?$/;
/** Claude Code's own words, for a person who chose to talk a question over. */
const STOCK_REASON = /^The user wants to clarify these questions\./;

/** `details` is the record's `toolUseResult`, which subagents' files lack. */
export function outcomeOf(call: Entry, block: JsonObject, details: JsonObject): Outcome {
  const tool_output = textOf(block.content);
  const outcome: Outcome = { tool_output, is_error: block.is_error === true };
  const images = imagesOf(block.content);
  if (images) outcome.images = images;
  if (call.tool_category === 'edit') outcome.changes = changesOf(details);
  if (call.tool_category === 'subagent') outcome.spawned = stringOf(details.agentId);
  const exit = call.command && outcome.is_error ? /^(?:Error: )?Exit code (\d+)/.exec(tool_output) : null;
  if (exit) outcome.exit_code = Number(exit[1]);
  if (outcome.is_error && (DECLINED.test(tool_output) || tool_output.trimEnd().endsWith(INTERRUPTED)))
    outcome.declined = true;
  const reply = outcome.declined ? REASON.exec(tool_output)?.[1] : answersOf(call, details);
  if (reply && !STOCK_REASON.test(reply)) outcome.reply = reply;
  return outcome;
}

const answersOf = ({ tool_name }: Entry, { answers }: JsonObject) =>
  Object.entries(objectOf(tool_name === 'AskUserQuestion' ? answers : null))
    .map(([question, answer]) => `${question} ${textOf(answer)}`)
    .join('\n');

function changesOf({ filePath, structuredPatch, type, content, originalFile }: JsonObject) {
  const path = stringOf(filePath);
  if (!path) return undefined;
  const lines = objectsOf(structuredPatch).flatMap((hunk) => [
    `@@ -${countOf(hunk.oldStart)},${countOf(hunk.oldLines)} +${countOf(hunk.newStart)},${countOf(hunk.newLines)} @@`,
    ...(Array.isArray(hunk.lines) ? hunk.lines.filter((line) => typeof line === 'string') : []),
  ]);
  if (lines.length > 0) return [changeFromLines(path, lines)];
  const isRewrite = type === 'update' && typeof originalFile === 'string';
  return isRewrite ? [changeFromTexts(path, originalFile, textOf(content))] : undefined;
}

/** `TaskCreate` and `TaskUpdate` each name one task, where views show the whole list. */
export class TaskList {
  readonly #tasks = new Map<string, NonNullable<Entry['todos']>[number]>();

  after({ tool_name, tool_input }: Entry, output = ''): Entry['todos'] {
    const { subject, status, taskId } = objectOf(tool_input);
    const id = tool_name === 'TaskCreate' ? /#(\w+)/.exec(output)?.[1] : stringOf(taskId);
    if (!id) return undefined;
    const earlier = this.#tasks.get(id);
    const text = stringOf(subject) ?? earlier?.text ?? `Task ${id}`;
    if (status === 'deleted') this.#tasks.delete(id);
    else this.#tasks.set(id, { text, status: todoStatusOf(status ?? earlier?.status) });
    return [...this.#tasks.values()];
  }
}
