import { isObject, type Json, type JsonObject } from '../../base/json.js';
import { changeFromDiff, changeFromTexts } from '../entries/changes.js';
import { imagesOf } from '../entries/images.js';
import type { Outcome } from '../entries/tool-calls.js';
import { commandOf } from '../entries/tool-entry.js';
import type { Entry } from '../types.js';
import { numberOf, objectOf, shownText, stringOf, textOf, unpacked } from '../values.js';

const PREAMBLE = /^(?:Chunk ID|Exit code|Wall time|Script \w+)[^]{0,400}?\nOutput:\n*/;
const EXIT = /^(?:Process exited with code|Exit code:) (-?\d+)/m;
const REFUSAL =
  /^(Script failed|apply_patch verification failed|(exec command |patch )?rejected|aborted|failed (to|in) |execution error|unsupported |\w+ failed(:| for ))/;

const DECLINED = /^(?:Wall time.*\n)?(?:.{0,80}\brejected by user|aborted(?: by user.*)?$)/;

/** What the model was told of a call. Each generation words it differently. */
export function outcomeOfOutput(call: Entry, output: Json | undefined): Outcome {
  const wrapped = objectOf(unpacked(output));
  const exit_code = numberOf(objectOf(wrapped.metadata).exit_code);
  if (exit_code !== undefined) return { tool_output: textOf(wrapped.output), exit_code };

  const text = isObject(output) ? textOf(output.content ?? output.output) : textOf(output);
  const [preamble = ''] = PREAMBLE.exec(text) ?? [];
  const body = text.slice(preamble.length);
  // A script passes on the result of the command that it ran.
  const printed =
    call.tool_category === 'shell' && preamble.startsWith('Script') ? objectOf(unpacked(body)) : {};
  const exit = EXIT.exec(preamble || text.slice(0, 20))?.[1];
  return {
    tool_output: typeof printed.output === 'string' ? printed.output : body,
    exit_code: exit === undefined ? numberOf(printed.exit_code) : Number(exit),
    is_error: REFUSAL.test(text) || objectOf(output).success === false,
    declined: (exit === undefined && DECLINED.test(text.slice(0, 300))) || undefined,
    images: imagesOf(output),
    spawned: call.tool_category === 'subagent' ? stringOf(wrapped.agent_id) : undefined,
  };
}

/** A command that outlives its call reports its end later. */
export const isStillRunning = (output: Json | undefined) =>
  /^Process running with session ID|^Script running|"session_id":\d/m.test(textOf(output).slice(0, 400));

/** Codex's own account of something that it ran, which is more exact than what the model was told. */
export interface Execution {
  id: string;
  name: string;
  input: Json;
  outcome: Outcome;
}

export function executionOf(item: JsonObject): Execution | undefined {
  const id = stringOf(item.id ?? item.call_id) ?? '';
  const is_error = item.status === 'failed' || item.success === false;
  const declined = item.status === 'declined' || undefined;
  if (item.type === 'CommandExecution' || item.type === 'exec_command_end') {
    const tool_output = stringOf(item.aggregated_output) ?? textOf([item.stdout ?? '', item.stderr ?? '']);
    const outcome = { tool_output, is_error, declined, exit_code: numberOf(item.exit_code) };
    return { id, name: 'exec_command', input: { cmd: commandOf(item.command) }, outcome };
  }
  if (item.type === 'FileChange' || item.type === 'patch_apply_end') {
    const changes = Object.entries(objectOf(item.changes)).map(([path, how]) =>
      changeOf(path, objectOf(how)),
    );
    const tool_output = textOf([item.stdout ?? '', item.stderr ?? '']);
    const input = { path: changes.map(({ path }) => path).join(', ') };
    return { id, name: 'apply_patch', input, outcome: { tool_output, is_error, declined, changes } };
  }
  if (item.type !== 'McpToolCall') return undefined;
  const { content, isError } = objectOf(item.result);
  const tool_output = textOf(content) || shownText(objectOf(item.error).message);
  const name = `mcp__${shownText(item.server)}__${shownText(item.tool)}`;
  return {
    id,
    name,
    input: item.arguments ?? {},
    outcome: { tool_output, declined, is_error: is_error || isError === true },
  };
}

function changeOf(path: string, { type, content, unified_diff, move_path }: JsonObject) {
  if (type === 'add') return changeFromTexts(path, '', textOf(content));
  if (type === 'delete') return changeFromTexts(path, textOf(content), '');
  return changeFromDiff(stringOf(move_path) ?? path, textOf(unified_diff));
}
