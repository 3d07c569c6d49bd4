import { parse } from 'jsonc-parser';
import type { Json } from '../../../store/base/json.js';
import type { ToolName } from '../../../store/records/conversations/providers.js';
import { objectOf, shownText, stringOf } from '../../../store/transcripts/values.js';
import { flag, type Headless } from '../headless.js';

const AGENT = 'daybook-step';

const PERMISSIONS: Record<ToolName, string[]> = {
  Read: ['read'],
  Glob: ['glob', 'list'],
  Grep: ['grep'],
  Edit: ['edit'],
  Write: ['edit'],
  Bash: ['bash'],
  WebFetch: ['webfetch'],
  WebSearch: ['websearch'],
};

export const headless: Headless = {
  launch({ granted, instructions, model, resume, cwd }, writeFile) {
    const given = objectOf(parse(process.env.OPENCODE_CONFIG_CONTENT ?? '{}') as Json);
    const allowed = granted.flatMap(({ tool }) => PERMISSIONS[tool]).map((name) => [name, 'allow'] as const);
    // An agent's own rules go before those of every settings file, and the last that matches wins.
    const agent = { mode: 'primary', permission: { '*': 'deny', ...Object.fromEntries(allowed) } };
    const config = {
      ...given,
      agent: { [AGENT]: agent },
      ...(instructions && { instructions: [writeFile('instructions.md', instructions)] }),
    };
    return {
      args: [
        ...['run', '--format=json', `--agent=${AGENT}`, `--dir=${cwd}`, ...flag('--model', model)],
        // Without a title it asks the model for one, and records nothing of that call.
        ...(resume ? flag('--session', resume) : ['--title', '']),
      ],
      env: { OPENCODE_CONFIG_CONTENT: JSON.stringify(config) },
    };
  },
  readEvent({ type, sessionID, part, error }, reply) {
    const { text, tool, reason } = objectOf(part);
    reply.id ??= stringOf(sessionID);
    if (type === 'step_start') Object.assign(reply, { text: '', isComplete: false });
    if (type === 'text') reply.text += shownText(text);
    if (type === 'tool_use') reply.tools.push(shownText(tool));
    // It has no last event, and exits with 0 when a refused tool has ended the turn.
    if (type === 'step_finish') reply.isComplete = reason !== 'tool-calls';
    if (type === 'error')
      reply.error = shownText(objectOf(objectOf(error).data).message ?? objectOf(error).name);
  },
};
