import { Pace, type Script } from './script.js';

const prefixed = (prefix: string, text: string) => text.trimEnd().replace(/^/gm, prefix);

/** Plays a script's prompts, answers, commands and edits into records as Codex writes them. */
export function codexTranscript({ id, cwd, branch, model, start, steps }: Script): object[] {
  const pace = new Pace(id, start);
  const records: object[] = [];
  const add = (type: string, payload: object) => records.push({ timestamp: pace.after(5), type, payload });
  const respond = (item: object) => {
    const { cached, fresh, output } = pace.call(item);
    const usage = { input_tokens: cached + fresh, cached_input_tokens: cached, output_tokens: output };
    add('response_item', item);
    add('token_usage_record', { response_id: `resp_${pace.id()}`, model, usage });
  };
  const tool = (type: string, call: object, output: string, exit_code = 0) => {
    const call_id = `call_${pace.id()}`;
    respond({ type, call_id, ...call });
    pace.read(output);
    add('response_item', {
      type: `${type}_output`,
      call_id,
      output: JSON.stringify({ output, metadata: { exit_code } }),
    });
  };

  add('session_meta', {
    id,
    cwd,
    timestamp: new Date(start).toISOString(),
    cli_version: '0.177.3',
    git: { branch },
  });
  add('turn_context', { cwd, model, turn_id: pace.id() });
  for (const step of steps) {
    if ('user' in step) {
      add('response_item', {
        type: 'message',
        role: 'user',
        content: [{ type: 'input_text', text: step.user }],
      });
      add('event_msg', { type: 'user_message', message: step.user });
    } else if ('say' in step) {
      respond({ type: 'message', role: 'assistant', content: [{ type: 'output_text', text: step.say }] });
    } else if ('run' in step) {
      const call = { name: 'shell', arguments: JSON.stringify({ command: ['bash', '-lc', step.run] }) };
      tool('function_call', call, step.output, step.exit);
    } else if ('edit' in step) {
      const hunk = [`*** Update File: ${step.edit}`, '@@', prefixed('-', step.from), prefixed('+', step.to)];
      const input = ['*** Begin Patch', ...hunk, '*** End Patch'].join('\n');
      tool(
        'custom_tool_call',
        { name: 'apply_patch', input },
        `Success. Updated the following files:\nM ${step.edit}`,
      );
    }
  }
  return records;
}
