// The tool calls of a chat in VS Code, as the model made them and as the window showed them.
import type { Json, JsonObject } from '../../base/json.js';
import { changeFromLines, changeFromTexts } from '../entries/changes.js';
import { type Outcome, withOutcome } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import { countOf, numberOf, objectOf, objectsOf, shownText, stringOf, textOf, unpacked } from '../values.js';

/** How the person answered the question whether a call may run. */
const CONFIRMATION = { denied: 0, skipped: 5 };
const REFUSAL = /^The user (chose to skip|cancell?ed|denied|rejected) the tool/;

/** The model's names for the tools that the window knows by other ones. */
const MODEL_NAMES: Record<string, string> = {
  copilot_replaceString: 'replace_string_in_file',
  copilot_multiReplaceString: 'multi_replace_string_in_file',
  copilot_insertEdit: 'insert_edit_into_file',
  copilot_findTextInFiles: 'grep_search',
  copilot_findFiles: 'file_search',
  copilot_searchCodebase: 'semantic_search',
  copilot_listDirectory: 'list_dir',
};

/** In the model's spelling, such as `read_file` for `copilot_readFile`. */
export const toolNameOf = ({ toolId }: JsonObject) =>
  MODEL_NAMES[shownText(toolId)] ??
  (stringOf(toolId) ?? 'tool').replace(/^copilot_(.*)/, (_, name: string) =>
    name.replace(/[A-Z]+/g, (capitals) => `_${capitals.toLowerCase()}`),
  );

/** The text of a string, or of a piece of Markdown. */
export const markdownOf = (field: Json | undefined) => textOf(objectOf(field).value ?? field);

export const pathOfUri = (uri: Json | undefined) => stringOf(objectOf(uri).fsPath ?? objectOf(uri).path);

/** A result is a tree of the pieces from which the model's next prompt was made. */
function textsIn(piece: Json | undefined): string {
  if (Array.isArray(piece)) return piece.map(textsIn).join('');
  const { text, value, node, children, content, lineBreakBefore } = objectOf(piece);
  const inner = text ?? value ?? node ?? children ?? content;
  if (typeof inner === 'string') return lineBreakBefore ? `\n${inner}` : inner;
  return inner === undefined ? '' : textsIn(inner);
}

/** `shown` is the window's account of the same call, if it has one. */
export function modelCallEntry(
  base: EntryBase,
  call: JsonObject,
  result: Json | undefined,
  shown: JsonObject,
) {
  const entry = toolEntry(base, stringOf(call.name) ?? 'tool', unpacked(call.arguments));
  const outcome = shownOutcome(shown);
  if (result === undefined && !shown.isComplete) return entry;
  const tool_output = textsIn(result).trim() || outcome.tool_output;
  return withOutcome(entry, {
    ...outcome,
    tool_output,
    changes: replacementsIn(objectOf(entry.tool_input)),
    is_error:
      outcome.is_error || /^(ERROR while calling tool|String replacement failed)/.test(tool_output ?? ''),
    declined: outcome.declined ?? (REFUSAL.test(tool_output ?? '') || undefined),
  });
}

function replacementsIn({ replacements }: JsonObject) {
  const changes = objectsOf(replacements).map(({ filePath, oldString, newString }) =>
    changeFromTexts(shownText(filePath), textOf(oldString), textOf(newString)),
  );
  return changes.length > 0 ? changes : undefined;
}

/** The window keeps what an edit wrote, and of what it replaced only the place. */
export function shownChange({ uri, edits }: JsonObject) {
  const path = pathOfUri(uri);
  const all = objectsOf(Array.isArray(edits) ? edits.flat() : []);
  const lines = all.flatMap(({ text }) =>
    text
      ? textOf(text)
          .replace(/^\n|\n$/g, '')
          .split('\n')
      : [],
  );
  const removed = all.reduce((sum, { range }) => sum + linesIn(objectOf(range)), 0);
  return path
    ? {
        ...changeFromLines(
          path,
          lines.map((line) => `+${line}`),
        ),
        removed,
      }
    : undefined;
}

function linesIn({ startLineNumber, endLineNumber, startColumn, endColumn }: JsonObject) {
  const breaks = countOf(endLineNumber) - countOf(startLineNumber);
  return Math.max(0, breaks + Number(countOf(endColumn) > (breaks ? 1 : countOf(startColumn))));
}

export function shownCallEntry(base: EntryBase, shown: JsonObject) {
  const { command, commandLine, rawInput } = objectOf(shown.toolSpecificData);
  const { userEdited, original } = objectOf(commandLine);
  const [uri] = Object.values(objectOf(objectOf(shown.invocationMessage).uris));
  const input = rawInput ??
    unpacked(objectOf(shown.resultDetails).input) ?? {
      command: userEdited ?? original ?? command,
      path: pathOfUri(uri),
      description: markdownOf(shown.invocationMessage),
    };
  const entry = toolEntry(base, toolNameOf(shown), input);
  return shown.isComplete ? withOutcome(entry, shownOutcome(shown)) : entry;
}

function shownOutcome({
  isConfirmed,
  resultDetails,
  toolSpecificData,
  pastTenseMessage,
}: JsonObject): Outcome {
  const { terminalCommandState, terminalCommandOutput } = objectOf(toolSpecificData);
  const { output, isError } = objectOf(resultDetails);
  const answer = objectOf(isConfirmed).type;
  const wasRefused =
    isConfirmed === false || answer === CONFIRMATION.denied || answer === CONFIRMATION.skipped;
  return {
    tool_output:
      textOf(terminalCommandOutput) ||
      textsIn(objectsOf(output).filter(({ isText }) => isText)) ||
      markdownOf(pastTenseMessage),
    is_error: isError === true,
    declined: wasRefused || undefined,
    exit_code: numberOf(objectOf(terminalCommandState).exitCode),
  };
}
