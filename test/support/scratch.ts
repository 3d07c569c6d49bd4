import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { packagePath } from '../../store/base/package.js';
import { repositoryAt } from '../../store/git/repository.js';
import { openLedger } from '../../store/ledger/open.js';
import { removeFolder } from './folders.js';
import { chosenDefaults, useGitDefaults } from './git-defaults.js';

export const PROGRAM = packagePath('dist/daybook.cjs');

export function writeFile(file, content) {
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
  return file;
}

/** Where npm keeps its cache and finds packages, as npm told the script that started us. */
export const npmSettings = () =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => /^npm_config_(cache|registry|cafile)$/.test(name)),
  );

/** A scratch folder with its own home, and the built `daybook` on its PATH. */
export class Scratch {
  #cleanups = [];

  constructor() {
    this.dir = fs.mkdtempSync(join(tmpdir(), 'world-'));
    this.home = this.path('home');
    this.ledger = this.path('ledger');
    writeFile(join(this.home, '.gitconfig'), '[user]\nname = Dev\nemail = dev@example.com\n');
    const launcher = `#!/bin/sh\nexec '${process.execPath}' '${PROGRAM}' "$@"\n`;
    fs.chmodSync(writeFile(this.path('bin/daybook'), launcher), 0o755);
    fs.mkdirSync(this.path('tmp'));
    this.env = {
      PATH: `${dirname(process.execPath)}:${process.env.PATH}`,
      HOME: this.home,
      TMPDIR: this.path('tmp'),
      LANG: 'C.UTF-8',
      TZ: 'UTC',
    };
    useGitDefaults(this.env, chosenDefaults());
    this.env.PATH = `${this.path('bin')}:${this.env.PATH}`;
  }

  path = (...parts) => join(this.dir, ...parts);

  spawnSync(program, args, options) {
    return spawnSync(program, args, { ...options, timeout: 600_000, maxBuffer: 1 << 29 });
  }

  /** Runs a program to its end, and throws unless it exits with `status` (null: any). */
  exec(program, args, { cwd = this.dir, env = {}, input = '', status = 0, encoding = 'utf8', ...more } = {}) {
    // Under safe.bareRepository=explicit, a person too has to name a bare repository.
    const mustName = program === 'git' && chosenDefaults().includes('explicit-bare');
    const named = mustName && repositoryAt(cwd)?.bare ? { GIT_DIR: cwd } : {};
    const options = { cwd, env: { ...this.env, ...named, ...env }, input: Buffer.from(input), encoding };
    const result = this.spawnSync(program, args, { ...options, ...more });
    if (result.error) throw result.error;
    if (status !== null && result.status !== status) {
      throw new Error(`${args.join(' ')}: exit ${result.status}\n${result.stderr}${result.stdout}`);
    }
    return result;
  }

  daybook(args, { ledger = this.ledger, env = {}, ...options } = {}) {
    return this.exec(process.execPath, [PROGRAM, ...args], {
      ...options,
      env: { DAYBOOK_LEDGER: ledger, ...env },
    });
  }

  json = (args, options = {}) => JSON.parse(this.daybook([...args, '--json'], options).stdout);

  /** The `error` of a command that must fail. */
  error = (args, options = {}) => this.json(args, { status: 1, ...options }).error;

  git = (cwd, ...args) => this.exec('git', args, { cwd }).stdout.trim();

  init(...flags) {
    this.daybook(['init', this.ledger, '--empty', ...flags]);
    return this;
  }

  /** Writes files and commits them as a person would, who tries again when an engine is just committing. */
  commit(files, { ledger = this.ledger, message = 'Edit by hand' } = {}) {
    for (const [path, content] of Object.entries(files)) writeFile(join(ledger, path), content);
    for (let tries = 1; ; tries++) {
      try {
        this.git(ledger, 'add', '-A');
        return void this.git(ledger, 'commit', '-q', '-m', message);
      } catch (error) {
        if (tries === 50 || !/index\.lock|cannot lock ref/.test(error.message)) throw error;
        this.exec('sleep', ['0.1']);
      }
    }
  }

  /** Opens a ledger inside the test's own process. */
  async open(dir = this.ledger) {
    const ledger = await openLedger(dir);
    this.#cleanups.push(() => ledger.close());
    return ledger;
  }

  /** Starts a program in its own process group. `killGroup` is `kill -9` of it and its children. */
  spawn(program, args, { cwd = this.dir, env = {} } = {}) {
    const child = spawn(program, args, { cwd, env: { ...this.env, ...env }, detached: true });
    const running = { child, stdout: '', stderr: '', done: new Promise((done) => child.on('exit', done)) };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (running[name] += text));
    running.killGroup = () => {
      try {
        if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
      } catch (error) {
        if (error.code !== 'ESRCH') throw error;
      }
      return running.done;
    };
    this.#cleanups.push(running.killGroup);
    return running;
  }

  start(args, { ledger = this.ledger, env = {}, cwd = this.dir } = {}) {
    return this.spawn(process.execPath, [PROGRAM, ...args], { cwd, env: { DAYBOOK_LEDGER: ledger, ...env } });
  }

  /** As `json`, whatever its exit code, for a command that calls a server in this process. */
  async later(args, options = {}) {
    const running = this.start([...args, '--json'], options);
    await once(running.child, 'close');
    return JSON.parse(running.stdout);
  }

  onClose = (cleanup) => void this.#cleanups.push(cleanup);

  async close() {
    for (const cleanup of this.#cleanups.splice(0)) await cleanup();
    await removeFolder(this.dir);
  }
}
