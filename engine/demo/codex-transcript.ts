import { SampleValues, type Script } from './script.js';

const prefixed = (prefix: string, text: string) => text.trimEnd().replace(/^/gm, prefix);

/** Turns a script's prompts, answers, commands and edits into records as Codex writes them. */
export function codexTranscript({
  base_tokens,
  repository,
  id,
  cwd,
  branch,
  model,
  start,
  actions,
}: Script): object[] {
  const values = new SampleValues(id, start, base_tokens);
  const records: object[] = [];
  const add = (type: string, payload: object) => records.push({ timestamp: values.after(5), type, payload });
  const respond = (item: object) => {
    const { cached, fresh, output } = values.call(item);
    const usage = { input_tokens: cached + fresh, cached_input_tokens: cached, output_tokens: output };
    add('response_item', item);
    add('token_usage_record', { response_id: `resp_${values.id()}`, model, usage });
  };
  const tool = (type: string, call: object, output: string, exit_code = 0) => {
    const call_id = `call_${values.id()}`;
    respond({ type, call_id, ...call });
    values.read(output);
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
    git: { branch, repository_url: repository },
  });
  add('turn_context', { cwd, model, turn_id: values.id() });
  for (const action of actions) {
    if ('user' in action) {
      add('response_item', {
        type: 'message',
        role: 'user',
        content: [{ type: 'input_text', text: action.user }],
      });
      add('event_msg', { type: 'user_message', message: action.user });
    } else if ('say' in action) {
      respond({ type: 'message', role: 'assistant', content: [{ type: 'output_text', text: action.say }] });
    } else if ('run' in action) {
      const call = { name: 'shell', arguments: JSON.stringify({ command: ['bash', '-lc', action.run] }) };
      tool('function_call', call, action.output, action.exit);
    } else if ('edit' in action) {
      const hunk = [
        `*** Update File: ${action.edit}`,
        '@@',
        prefixed('-', action.from),
        prefixed('+', action.to),
      ];
      const input = ['*** Begin Patch', ...hunk, '*** End Patch'].join('\n');
      tool(
        'custom_tool_call',
        { name: 'apply_patch', input },
        `Success. Updated the following files:\nM ${action.edit}`,
      );
    }
  }
  return records;
}
