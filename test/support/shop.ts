import fs from 'node:fs';
import { join } from 'node:path';
import { whyLine } from '../../engine/sessions/links/why.js';
import { removeFolder } from './folders.js';
import { ClaudeSession } from './transcripts.js';
import { World, writeFile } from './world.js';

/** A world with a ledger and a code repository. */
export class Shop extends World {
  code = this.path('shop');

  /** `prepare` is given the world before it holds any repository. */
  constructor({ files = { 'cart.txt': 'by a person\n' }, prepare = undefined } = {}) {
    super();
    prepare?.(this);
    this.init();
    this.git(this.dir, 'init', '-q', '-b', 'main', this.code);
    if (Object.keys(files).length) this.commit(files, { ledger: this.code, message: 'Start' });
  }

  enable(...flags) {
    this.here('enable', ...(flags.includes('--agent') ? [] : ['--agent', 'claude']), ...flags);
    return this;
  }

  here = (...args) => this.json(args, { cwd: this.code });
  sh = (script, options = {}) => this.exec('sh', ['-ec', script], { cwd: this.code, ...options }).stdout;
  write = (path, content) => writeFile(join(this.code, path), content);
  read = (path) =>
    fs.existsSync(join(this.code, path)) ? fs.readFileSync(join(this.code, path), 'utf8') : null;
  message = () => this.git(this.code, 'log', '-1', '--format=%B');
  sessions = () => this.json(['session', 'list']).sessions;
  checkpoint = (prompt) =>
    this.here('checkpoint', 'list').checkpoints.find((each) => each.kind === 'turn' && each.prompt === prompt)
      .id;

  /** For each line, its prompt, or else who wrote it. */
  blame = (file, ...lines) =>
    lines.map((line) => this.here('why', `${file}:${line}`)).map(({ prompt, author }) => prompt ?? author);

  /** The same for all of a file's lines, and quicker, since it reads the ledger in this process. */
  async authors(file, cwd = this.code) {
    this.daybook(['record', 'status'], { cwd });
    const ledger = await (this.opened ??= this.open());
    const lines = fs.readFileSync(join(cwd, file), 'utf8').trimEnd().split('\n');
    const authors = [];
    for (const at of lines.keys()) {
      const { prompt, author } = await whyLine(ledger, cwd, file, at + 1);
      authors.push(prompt ?? author);
    }
    return authors;
  }

  /** Every file, link and folder of the work tree, with its mode and a sum of its bytes. */
  everyFile = () =>
    this.sh(`find . -path ./.git -prune -o -printf '%p %m %l\\n' -type f -exec cksum {} + | sort`, {
      encoding: 'latin1',
    });

  async close() {
    // Watchers end with their recording's file.
    await removeFolder(join(this.home, '.daybook/recording/recordings'));
    await super.close();
  }
}

let started = 0;

/** Stands in for Claude Code where the real one would only be slower: it writes a transcript and runs the installed hooks. */
export class Agent {
  constructor(shop, cwd = shop.code) {
    Object.assign(this, { shop, cwd, process: shop.spawn('sleep', ['600']) });
    this.session = new ClaudeSession({
      id: `aaaaaaaa-0000-4000-8000-${String(++started).padStart(12, '0')}`,
      cwd,
    });
    this.transcript = this.session.write(shop.home);
  }

  fire(hook_event_name, more = {}) {
    const { hooks } = JSON.parse(fs.readFileSync(join(this.cwd, '.claude/settings.json'), 'utf8'));
    const payload = {
      session_id: this.session.id,
      transcript_path: this.transcript,
      pid: this.process.child.pid,
      hook_event_name,
      ...more,
    };
    this.shop.sh(hooks[hook_event_name].at(-1).hooks[0].command, {
      cwd: this.cwd,
      input: JSON.stringify(payload),
    });
    return this;
  }

  ask(prompt) {
    this.fire('UserPromptSubmit', { prompt });
    return this.#append((session) => session.prompt(prompt));
  }

  run(command) {
    this.#append((session) => session.tool('Bash', { command }));
    this.shop.sh(command, { cwd: this.cwd });
    return this;
  }

  answer = () => this.#append((session) => session.answer('Done.')).fire('Stop');
  turn = (prompt, command = ':') => this.ask(prompt).run(command).answer();
  end = () => this.fire('SessionEnd');

  #append(add) {
    const known = this.session.records.length;
    add(this.session);
    const records = this.session.records
      .slice(known)
      .map((record) => ({ ...record, timestamp: new Date().toISOString() }));
    fs.appendFileSync(this.transcript, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    return this;
  }
}
