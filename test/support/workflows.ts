import fs from 'node:fs';
import { vi } from 'vitest';
import { workflowFiles } from './definitions.js';
import { World } from './world.js';

export { end, shell, untilExists, workflowFiles } from './definitions.js';

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

export const linesOf = (file) =>
  fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];

/** Whether a process exists and is no zombie. */
export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return !fs.existsSync('/proc') || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A world whose ledger runs workflows. */
export class Workshop extends World {
  remote = this.path('remote.git');

  /** Starts from a bare ledger, of which `this.ledger` is a clone. */
  share(...flags) {
    this.daybook(['init', this.remote, '--bare', '--empty', ...flags]);
    this.clone('ledger');
    return this;
  }

  clone(name) {
    this.git(this.dir, 'clone', '-q', this.remote, this.path(name));
    return this.path(name);
  }

  define(id, nodes, more = {}) {
    this.commit(workflowFiles(id, nodes, more), { message: `Define ${id}` });
    return this;
  }

  /** Commits files, and pushes them. */
  push(files, ledger = this.ledger) {
    this.commit(files, { ledger });
    this.daybook(['sync'], { ledger });
  }

  run = (id, inputs = [], options = {}) => this.json(['run', id, ...inputs], { status: null, ...options });

  /** Oldest first. */
  runs = (ledger = this.ledger) =>
    this.json(['runs', 'list', '--limit', '5000'], { ledger }).runs.toReversed();

  statuses = (ledger = this.ledger) => this.runs(ledger).map(({ status }) => status);

  show = ({ run_id }, ledger = this.ledger) => this.json(['runs', 'show', run_id], { ledger });

  /** Everything that the ledger's history holds, as text. */
  history = (ledger = this.ledger) => this.git(ledger, 'log', '--all', '--patch', '--text');
}
