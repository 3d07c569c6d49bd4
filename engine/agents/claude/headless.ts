import { objectOf, objectsOf, shownText, stringOf } from '../../../store/transcripts/values.js';
import { flag, type Headless } from '../headless.js';

export const headless: Headless = {
  keyVariables: [
    'ANTHROPIC_API_KEY',
    'ANTHROPIC_AUTH_TOKEN',
    'CLAUDE_CODE_OAUTH_TOKEN',
    'CLAUDE_CODE_USE_BEDROCK',
    'CLAUDE_CODE_USE_VERTEX',
    'CLAUDE_CODE_USE_FOUNDRY',
  ],
  launch: ({ granted, instructions, model, maxTurns, resume }, writeFile) => ({
    args: [
      ...['-p', '--output-format', 'stream-json', '--verbose', '--permission-mode', 'dontAsk'],
      ...['--strict-mcp-config', '--disable-slash-commands'],
      ...['--tools', [...new Set(granted.map(({ tool }) => tool))].join()],
      ...granted.flatMap(({ tool, pattern }) =>
        flag('--allowedTools', pattern ? `${tool}(${pattern})` : tool),
      ),
      // A rule in somebody's settings could allow the rest of a tool.
      ...(granted.some(({ pattern }) => pattern) ? ['--setting-sources', ''] : []),
      ...flag('--append-system-prompt-file', instructions && writeFile('instructions.md', instructions)),
      ...[...flag('--model', model), ...flag('--max-turns', maxTurns), ...flag('--resume', resume)],
    ],
    // Otherwise @path in a prompt would attach that file.
    env: { CLAUDE_CODE_DISABLE_ATTACHMENTS: '1' },
  }),
  readEvent(event, reply) {
    if (event.type === 'system') reply.id ??= stringOf(event.session_id);
    for (const block of event.type === 'assistant' ? objectsOf(objectOf(event.message).content) : [])
      if (block.type === 'tool_use') reply.tools.push(shownText(block.name));
    if (event.type !== 'result') return;
    // A failure of the API has the subtype "success".
    const errors = Array.isArray(event.errors) ? event.errors.map(shownText).join(' ') : '';
    const text = shownText(event.result);
    Object.assign(reply, {
      text,
      isComplete: true,
      error: event.is_error ? errors || text || shownText(event.subtype) : undefined,
    });
  },
};
