import { hexOf, SampleValues, type Script, type Action } from './script.js';

type Fields = Record<string, unknown>;

/** Turns a script's actions into records as Claude Code writes them. */
export class ClaudeTranscript {
  readonly records: Fields[];
  readonly subagents = new Map<string, Fields[]>();
  readonly #values: SampleValues;

  constructor(
    private readonly script: Script,
    copied: Fields[] = [],
    private readonly agentId?: string,
  ) {
    this.#values = new SampleValues(agentId ?? script.id, script.start, script.base_tokens);
    this.records = copied.map((record) => ({
      ...record,
      sessionId: script.id,
      requestSessionId: record.type === 'assistant' ? script.origin : undefined,
    }));
    for (const action of script.actions) this.#play(action);
    if (agentId) return;
    // The pull request names the repository, by which several people's folders become one project.
    this.records.push(
      { type: 'ai-title', aiTitle: script.title, sessionId: script.id },
      { type: 'pr-link', prUrl: `${script.repository}/pull/${script.days_ago + 1}`, sessionId: script.id },
    );
  }

  #play(action: Action) {
    const file = (path: string) => `${this.script.cwd}/${path}`;
    if ('user' in action) this.#addUserRecord(action.user, { timestamp: this.#values.after(140) });
    else if ('think' in action) this.#addAssistantRecord({ type: 'thinking', thinking: action.think });
    else if ('say' in action) this.#addAssistantRecord({ type: 'text', text: action.say });
    else if ('read' in action)
      this.#tool('Read', { file_path: file(action.read) }, action.output.repeat(action.copies));
    else if ('pause_minutes' in action) this.#values.pause(action.pause_minutes);
    else if ('run' in action) {
      const output = action.exit ? `Exit code ${action.exit}\n${action.output}` : action.output;
      this.#tool('Bash', { command: action.run }, output, { failed: action.exit !== 0 });
    } else if ('edit' in action) {
      this.#tool(
        'Edit',
        { file_path: file(action.edit), old_string: action.from, new_string: action.to },
        'Updated.',
      );
    } else if ('write' in action)
      this.#tool('Write', { file_path: file(action.write), content: action.content }, 'Created.');
    else if ('todos' in action) {
      const { done, doing, next } = action.todos;
      const todos = Object.entries({ completed: done, in_progress: doing ? [doing] : [], pending: next });
      this.#tool(
        'TodoWrite',
        { todos: todos.flatMap(([status, items]) => items.map((content) => ({ content, status }))) },
        'Updated.',
      );
    } else if ('compact' in action) {
      this.#values.compact();
      this.#add({ type: 'system', subtype: 'compact_boundary', content: 'Conversation compacted' });
      this.#addUserRecord(action.compact, { isCompactSummary: true });
    } else this.#delegate(action.delegate, action.actions);
  }

  #delegate(task: string, actions: Action[]) {
    const agentId = `a${hexOf(task, 16)}`;
    const script = { ...this.script, model: 'claude-haiku-4-5-20251001', start: this.#values.time - 130_000 };
    this.subagents.set(
      agentId,
      new ClaudeTranscript({ ...script, actions: [{ user: task }, ...actions] }, [], agentId).records,
    );
    const report = actions.flatMap((action) => ('say' in action ? [action.say] : [])).join('\n');
    this.#tool('Agent', { description: task, prompt: task, subagent_type: 'Explore' }, report, { agentId });
  }

  #add(fields: Fields) {
    const { id, cwd, branch } = this.script;
    this.records.push({
      parentUuid: this.records.findLast(({ uuid }) => uuid)?.uuid ?? null,
      isSidechain: this.agentId !== undefined,
      agentId: this.agentId,
      cwd,
      sessionId: id,
      gitBranch: branch,
      version: '2.1.0',
      uuid: this.#values.id(),
      timestamp: this.#values.after(9),
      ...fields,
    });
  }

  #addUserRecord(content: string | Fields[], fields: Fields) {
    this.#values.read(JSON.stringify(content));
    this.#add({
      type: 'user',
      message: { role: 'user', content: typeof content === 'string' ? content.trim() : content },
      ...fields,
    });
  }

  #addAssistantRecord(block: Fields) {
    const { cached, fresh, output } = this.#values.call(block);
    const usage = {
      input_tokens: 6,
      cache_read_input_tokens: cached,
      cache_creation_input_tokens: fresh,
      output_tokens: output,
    };
    const id = `msg_${hexOf(this.#values.id(), 24)}`;
    this.#add({
      type: 'assistant',
      message: { id, role: 'assistant', model: this.script.model, content: [block], usage },
    });
  }

  #tool(name: string, input: Fields, content: string, { failed = false, agentId = '' } = {}) {
    const id = `toolu_${hexOf(this.#values.id(), 24)}`;
    this.#addAssistantRecord({ type: 'tool_use', id, name, input });
    const result = { type: 'tool_result', tool_use_id: id, content, is_error: failed };
    this.#addUserRecord(
      [result],
      agentId ? { toolUseResult: { agentId }, timestamp: this.#values.after(80) } : {},
    );
  }
}
