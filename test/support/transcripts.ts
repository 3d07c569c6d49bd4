import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';

const USAGE = {
  input_tokens: 10,
  output_tokens: 20,
  cache_read_input_tokens: 30,
  cache_creation_input_tokens: 40,
};

/**
 * Builds a Claude Code transcript, a second a record. Each `answer` and `tool` is one model call, of
 * 10 input, 20 output, 30 cache-read and 40 cache-write tokens unless `usage` says otherwise.
 *
 *     new ClaudeSession().prompt('Fix it').tool('Bash', { command: 'ls' }, 'a.js').answer('Done').write(home)
 */
export class ClaudeSession {
  records = [];

  constructor({
    id = 'aaaaaaaa-0000-4000-8000-000000000001',
    cwd = '/home/dev/shop',
    branch = 'main',
    model = 'claude-sonnet-4-5-20250929',
    start = '2026-03-02T10:00:00Z',
    agentId = undefined,
  } = {}) {
    Object.assign(this, { id, cwd, branch, model, agentId, clock: Date.parse(start) });
  }

  /** Adds any record, with the fields that every record of the conversation has. */
  add(fields) {
    this.records.push({
      parentUuid: this.records.findLast(({ uuid }) => uuid)?.uuid ?? null,
      isSidechain: Boolean(this.agentId),
      agentId: this.agentId,
      cwd: this.cwd,
      sessionId: this.id,
      version: '2.1.0',
      gitBranch: this.branch,
      uuid: this.#newId('').replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
      timestamp: new Date(this.clock).toISOString(),
      ...fields,
    });
    this.clock += 1000;
    return this;
  }

  prompt = (content, fields = {}) =>
    this.add({ type: 'user', message: { role: 'user', content }, ...fields });

  /** `content` is text or a list of blocks. */
  answer(content, { usage = {}, model = this.model, id = this.#newId('msg_'), ...fields } = {}) {
    const blocks = typeof content === 'string' ? [{ type: 'text', text: content }] : content;
    const message = { id, role: 'assistant', model, content: blocks, usage: { ...USAGE, ...usage } };
    return this.add({ type: 'assistant', message, ...fields });
  }

  /** A call and its result. `details` becomes the record's `toolUseResult`. */
  tool(name, input, output = 'ok', { isError = false, details = undefined, ...options } = {}) {
    const id = this.#newId('toolu_');
    this.answer([{ type: 'tool_use', id, name, input }], options);
    const result = { type: 'tool_result', tool_use_id: id, content: output, is_error: isError };
    return this.prompt([result], { toolUseResult: details });
  }

  /** A new session that begins with a copy of this one, as `--fork-session` writes it. */
  fork(id) {
    const fork = new ClaudeSession({ ...this, id, start: new Date(this.clock + 60_000).toISOString() });
    fork.records = this.records.map((record) => ({
      ...record,
      sessionId: id,
      ...(record.type === 'assistant' && { requestSessionId: record.requestSessionId ?? this.id }),
    }));
    return fork;
  }

  /** An empty transcript of one of this session's subagents, to be written separately. */
  subagent = (agentId) => new ClaudeSession({ ...this, agentId, start: new Date(this.clock).toISOString() });

  text = () => this.records.map((record) => `${JSON.stringify(record)}\n`).join('');

  /** Writes it where Claude Code would under `home`, and returns the file. */
  write(home) {
    const name = this.agentId ? join(this.id, 'subagents', `agent-${this.agentId}`) : this.id;
    const file = join(home, '.claude/projects', this.cwd.replace(/[^A-Za-z0-9]/g, '-'), `${name}.jsonl`);
    fs.mkdirSync(dirname(file), { recursive: true });
    fs.writeFileSync(file, this.text());
    return file;
  }

  #newId(prefix) {
    const seed = `${prefix} ${this.id} ${this.agentId} ${this.records.length}`;
    return prefix + createHash('sha256').update(seed).digest('hex').slice(0, 32);
  }
}
