import { spawn } from '@lydell/node-pty';
import xterm from '@xterm/headless';
import { expect } from 'vitest';
import { eventually } from './workflows.js';

/** A person's terminal window: a real pseudo-terminal, and what it shows. */
export class Window {
  constructor(w, [program, ...args], { cols = 80, rows = 24, cwd = w.dir } = {}) {
    this.screen = new xterm.Terminal({ cols, rows, allowProposedApi: true });
    this.pty = spawn(program, args, {
      cols,
      rows,
      cwd,
      env: { ...w.env, DAYBOOK_LEDGER: w.ledger },
      name: 'xterm',
    });
    this.pty.onData((data) => this.screen.write(data));
    this.screen.onData((answer) => this.pty.write(answer));
    this.done = new Promise((resolve) => this.pty.onExit(({ exitCode }) => resolve(exitCode)));
    w.onClose(() => this.pty.kill('SIGKILL'));
  }

  get text() {
    const { active } = this.screen.buffer;
    const line = (_, row) => active.getLine(active.baseY + row).translateToString(true);
    return Array.from({ length: this.screen.rows }, line).join('\n').trimEnd();
  }

  type = (keys) => this.pty.write(keys);
  shows = (text) => eventually(() => expect(this.text).toContain(text));

  resize(cols, rows) {
    this.screen.resize(cols, rows);
    this.pty.resize(cols, rows);
  }
}
