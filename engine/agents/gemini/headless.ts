import { stringify } from 'smol-toml';
import type { ToolName } from '../../../store/records/conversations/providers.js';
import { objectOf, shownText, stringOf } from '../../../store/transcripts/values.js';
import { flag, type Program } from '../provider.js';

const TOOLS: Record<ToolName, string[]> = {
  Read: ['read_file', 'read_many_files'],
  Glob: ['glob', 'list_directory'],
  Grep: ['grep_search'],
  Edit: ['replace'],
  Write: ['write_file'],
  Bash: ['run_shell_command'],
  WebFetch: ['web_fetch'],
  WebSearch: ['google_web_search'],
};

export const gemini: Program = {
  launch({ prompt, granted, instructions, model, resume }, keep) {
    const allowed = granted
      .flatMap(({ tool }) => TOOLS[tool])
      .map((toolName) => ({ toolName, decision: 'allow', priority: 999 }));
    const policy = stringify({ rule: [...allowed, { toolName: '*', decision: 'deny', priority: 998 }] });
    const text = instructions ? `${instructions}\n\n${prompt}` : prompt;
    return {
      args: [
        ...[
          '--output-format=stream-json',
          '--skip-trust',
          '--extensions=none',
          '--allowed-mcp-server-names=none',
        ],
        ...[
          ...flag('--policy', keep('policy.toml', policy)),
          ...flag('--model', model),
          ...flag('--resume', resume),
        ],
      ],
      // It would read the file that follows an @.
      input: text.replace(/(?<!\\)@/g, '\\@'),
    };
  },
  hear({ type, session_id, role, content, tool_name, status, error }, heard) {
    heard.id ??= stringOf(session_id);
    if (type === 'message' && role === 'assistant') heard.text += shownText(content);
    if (type === 'tool_use')
      Object.assign(heard, { text: '', tools: [...heard.tools, shownText(tool_name)] });
    if (type === 'result')
      Object.assign(heard, {
        isComplete: true,
        error: status === 'success' ? undefined : shownText(objectOf(error).message ?? status),
      });
  },
};
