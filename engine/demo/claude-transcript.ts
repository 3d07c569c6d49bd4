import { hexOf, Pace, type Script, type Action } from './script.js';

type Fields = Record<string, unknown>;

/** Plays a script's steps into records as Claude Code writes them. */
export class ClaudeTranscript {
  readonly records: Fields[];
  readonly subagents = new Map<string, Fields[]>();
  readonly #pace: Pace;

  constructor(
    private readonly script: Script,
    copied: Fields[] = [],
    private readonly agentId?: string,
  ) {
    this.#pace = new Pace(agentId ?? script.id, script.start);
    this.records = copied.map((record) => ({
      ...record,
      sessionId: script.id,
      requestSessionId: record.type === 'assistant' ? script.origin : undefined,
    }));
    for (const step of script.steps) this.#play(step);
    if (!agentId) this.records.push({ type: 'ai-title', aiTitle: script.title, sessionId: script.id });
  }

  #play(step: Action) {
    const file = (path: string) => `${this.script.cwd}/${path}`;
    if ('user' in step) this.#hear(step.user, { timestamp: this.#pace.after(140) });
    else if ('think' in step) this.#answer({ type: 'thinking', thinking: step.think });
    else if ('say' in step) this.#answer({ type: 'text', text: step.say });
    else if ('read' in step) this.#tool('Read', { file_path: file(step.read) }, step.output);
    else if ('run' in step) {
      const output = step.exit ? `Exit code ${step.exit}\n${step.output}` : step.output;
      this.#tool('Bash', { command: step.run }, output, { failed: step.exit !== 0 });
    } else if ('edit' in step) {
      this.#tool(
        'Edit',
        { file_path: file(step.edit), old_string: step.from, new_string: step.to },
        'Updated.',
      );
    } else if ('write' in step)
      this.#tool('Write', { file_path: file(step.write), content: step.content }, 'Created.');
    else if ('todos' in step) {
      const { done, doing, next } = step.todos;
      const todos = Object.entries({ completed: done, in_progress: doing ? [doing] : [], pending: next });
      this.#tool(
        'TodoWrite',
        { todos: todos.flatMap(([status, items]) => items.map((content) => ({ content, status }))) },
        'Updated.',
      );
    } else if ('compact' in step) {
      this.#add({ type: 'system', subtype: 'compact_boundary', content: 'Conversation compacted' });
      this.#hear(step.compact, { isCompactSummary: true });
    } else this.#delegate(step.delegate, step.steps);
  }

  #delegate(task: string, steps: Action[]) {
    const agentId = `a${hexOf(task, 16)}`;
    const script = { ...this.script, model: 'claude-haiku-4-5-20251001', start: this.#pace.time - 130_000 };
    this.subagents.set(
      agentId,
      new ClaudeTranscript({ ...script, steps: [{ user: task }, ...steps] }, [], agentId).records,
    );
    const report = steps.flatMap((step) => ('say' in step ? [step.say] : [])).join('\n');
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
      uuid: this.#pace.id(),
      timestamp: this.#pace.after(9),
      ...fields,
    });
  }

  #hear(content: string | Fields[], fields: Fields) {
    this.#pace.read(JSON.stringify(content));
    this.#add({
      type: 'user',
      message: { role: 'user', content: typeof content === 'string' ? content.trim() : content },
      ...fields,
    });
  }

  #answer(block: Fields) {
    const { cached, fresh, output } = this.#pace.call(block);
    const usage = {
      input_tokens: 6,
      cache_read_input_tokens: cached,
      cache_creation_input_tokens: fresh,
      output_tokens: output,
    };
    const id = `msg_${hexOf(this.#pace.id(), 24)}`;
    this.#add({
      type: 'assistant',
      message: { id, role: 'assistant', model: this.script.model, content: [block], usage },
    });
  }

  #tool(name: string, input: Fields, content: string, { failed = false, agentId = '' } = {}) {
    const id = `toolu_${hexOf(this.#pace.id(), 24)}`;
    this.#answer({ type: 'tool_use', id, name, input });
    const result = { type: 'tool_result', tool_use_id: id, content, is_error: failed };
    this.#hear([result], agentId ? { toolUseResult: { agentId }, timestamp: this.#pace.after(80) } : {});
  }
}
