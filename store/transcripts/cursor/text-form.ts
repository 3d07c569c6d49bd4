// The older transcript, in plain text.
import { type JsonObject, tryParseJson } from '../../base/json.js';
import type { Speech } from '../reading/passages.js';

const MARKER = /^(?=\[(?:Thinking|Tool call|Tool result)\])/m;
const ARGUMENT = /^ {2}([a-z_]\w*|-\w+):(?: |$)/;
// These arguments go on over several lines, which are not indented.
const LONG_ARGUMENT = /^(old_string|new_string|contents|content|code_edit|plan|patch)$/;

/** A speaker's own line stays at the head of the passage, to divide one message from the next. */
export function textAttribution() {
  let speaker = 'user';
  let isInQuery = false;
  return (text: string): Speech => {
    if (!isInQuery) speaker = /^(user|assistant): *$/.exec(text)?.[1] ?? speaker;
    if (speaker === 'user')
      isInQuery = !text.includes('</user_query>') && (isInQuery || text.includes('<user_query>'));
    return { speaker, text };
  };
}

/** The passage as messages in the form that the JSON Lines transcript has. */
export function messagesOfText({ speaker, text }: Speech): JsonObject[] {
  if (speaker === 'user') {
    const prompts = text.replace(/^\s*user: *\n?/, '').split(/(?<=<\/user_query>)\s*\nuser: *(?:\n|$)/);
    return prompts.map((content) => ({ role: speaker, content }));
  }
  return text
    .split(/^assistant: *$/m)
    .map((message) => ({ role: speaker, content: message.split(MARKER).flatMap(blocksIn) }));
}

function blocksIn(section: string): JsonObject[] {
  const [first = '', ...lines] = section.split('\n');
  const [, marker, rest = ''] = /^\[(Thinking|Tool call|Tool result)\] *(.*)/.exec(first) ?? [];
  if (!marker) return prose(section);
  const [body, after] = marker === 'Tool call' ? argumentsIn(lines) : indentedIn(lines);
  if (typeof body !== 'string')
    return [{ type: 'tool_use', name: rest.trim(), input: body }, ...prose(after)];
  if (marker === 'Tool result')
    return [{ type: 'tool_result', name: rest.trim(), content: body }, ...prose(after)];
  return [{ type: 'thinking', text: `${rest}\n${body}`.trim() }, ...prose(after)];
}

const prose = (text: string) =>
  text
    .split(/<think>([^]*?)<\/think>/)
    .map((part, index) => ({ type: index % 2 ? 'thinking' : 'text', text: part.trim() }));

function indentedIn(lines: string[]): [string, string] {
  const end = lines.findIndex((line) => /^\S/.test(line));
  const body = end === -1 ? lines : lines.slice(0, end);
  return [
    body
      .map((line) => line.replace(/^ {1,2}/, ''))
      .join('\n')
      .trim(),
    lines.slice(body.length).join('\n'),
  ];
}

function argumentsIn(lines: string[]): [JsonObject, string] {
  const values = new Map<string, string>();
  let key = '';
  let used = 0;
  for (const line of lines) {
    const [prefix = '', name] = ARGUMENT.exec(line) ?? [];
    const isLong = LONG_ARGUMENT.test(key);
    if (name && (!isLong || /^(new_string|replace_all|path)$/.test(name)) && !values.has(name))
      values.set((key = name), line.slice(prefix.length));
    else if (!isLong && /^\S/.test(line)) break;
    else if (key) values.set(key, `${values.get(key)}\n${line}`);
    used++;
  }
  const input = [...values].map(
    ([name, text]) => [name, (name === 'todos' && tryParseJson(text)) || text.trimEnd()] as const,
  );
  return [Object.fromEntries(input), lines.slice(used).join('\n')];
}
