import { stringify } from 'smol-toml';
import type { ToolName } from '../../../store/records/conversations/providers.js';
import { objectOf, shownText, stringOf } from '../../../store/transcripts/values.js';
import { flag, type Headless } from '../headless.js';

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

export const headless: Headless = {
  keyVariables: ['GEMINI_API_KEY', 'GOOGLE_API_KEY', 'GOOGLE_GENAI_USE_VERTEXAI', 'GOOGLE_GENAI_USE_GCA'],
  launch({ prompt, granted, instructions, model, resume }, writeFile) {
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
          ...flag('--policy', writeFile('policy.toml', policy)),
          ...flag('--model', model),
          ...flag('--resume', resume),
        ],
      ],
      // Gemini CLI would read the file whose name follows an @.
      input: text.replace(/(?<!\\)@/g, '\\@'),
    };
  },
  readEvent({ type, session_id, role, content, tool_name, status, error }, reply) {
    reply.id ??= stringOf(session_id);
    if (type === 'message' && role === 'assistant') reply.text += shownText(content);
    if (type === 'tool_use')
      Object.assign(reply, { text: '', tools: [...reply.tools, shownText(tool_name)] });
    if (type === 'result')
      Object.assign(reply, {
        isComplete: true,
        error: status === 'success' ? undefined : shownText(objectOf(error).message ?? status),
      });
  },
};
