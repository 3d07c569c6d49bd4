import { clip } from '../../../base/text/clip.js';
import type { ShortEntry } from '../short-entries.js';
import type { Subject } from './types.js';

/** They only prepare for the command that matters. */
const PREPARES = /^(?:cd|pushd|export|set|source|\.|echo|printf|sleep|mkdir|true|do|then|for|if|while|#.*)$/;
const RUNS_ANOTHER = /^(?:sudo|env|time|timeout|nice|command|exec|npx|bunx|\w+=\S*|\d+[sm]?)$/;
const HAS_SUBCOMMANDS =
  /^(?:git|gh|glab|go|cargo|npm|pnpm|yarn|bun|deno|uv|pip|poetry|mise|make|just|docker|kubectl|dotnet|mvn|gradlew?|bundle|rake|swift|terraform|aws|gcloud|az)$/;
const NEEDS_NEXT_WORD = /^(?:run|exec|pr|issue|mr|compose|tool)$/;
const PRINTS_ONE_FILE =
  /^(?:cat|nl(?: -ba)?|(?:head|tail)(?: -n)?(?: [-+]?\d+)?|sed -n \S+) (?:'([^']+)'|"([^"$]+)"|([^\s'"$*|;&<>-][^\s*|;&<>]*))(?: *\| *sed -n \S+)?$/;

/** The file, command or server that a tool's result came from. */
export function subjectOf({
  tool_name: tool = 'tool',
  tool_category,
  paths,
  text = '',
}: ShortEntry): Subject {
  const server = /^mcp__(.+?)__/.exec(tool)?.[1];
  if (server) return { kind: 'mcp_server', name: server, tool: 'MCP' };
  if (tool_category === 'read' && paths?.[0]) return { kind: 'file', name: paths[0], tool };
  if (tool_category !== 'shell') return { kind: 'tool', name: tool, tool };
  // Some agents have no tool for reading, and use the shell.
  const file = PRINTS_ONE_FILE.exec(text.slice(0, 500).trim())?.slice(1).find(Boolean);
  return file ? { kind: 'file', name: file, tool } : { kind: 'command', name: commandNameOf(text), tool };
}

/** A command without its arguments, such as `git diff` or `npm run lint`. */
function commandNameOf(line: string) {
  const commands = line
    .slice(0, 2000)
    .split(/&&|\|\||[;\n]/)
    .map((part) => {
      const words = part.replace(/^[\s({]+/, '').split(/\s+/);
      const start = words.findIndex((word) => word && !RUNS_ANOTHER.test(word));
      return start < 0 ? [] : words.slice(start);
    });
  const [path = 'shell', ...args] =
    commands.find(([first]) => first && !PREPARES.test(first)) ?? commands[0] ?? [];
  const program = path.split('/').at(-1) ?? path;
  const words = args.filter((word, at) => !word.startsWith('-') && !/^-[Cc]$/.test(args[at - 1] ?? ''));
  const count = !HAS_SUBCOMMANDS.test(program) ? 0 : NEEDS_NEXT_WORD.test(words[0] ?? '') ? 2 : 1;
  return clip(
    [program, ...words.slice(0, count).filter((word) => /^[a-z][\w:-]*$/i.test(word))].join(' '),
    60,
  );
}
