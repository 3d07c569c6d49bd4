import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import type { Socket } from 'node:net';

interface Listed {
  pid: number;
  parent: number;
  session?: number;
}

function listProcesses(): Listed[] {
  if (!fs.existsSync('/proc/self/stat')) {
    const table = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' }).stdout ?? '';
    return [...table.matchAll(/(\d+) +(\d+)/g)].map(([, pid, parent]) => ({
      pid: Number(pid),
      parent: Number(parent),
    }));
  }
  return fs.readdirSync('/proc').flatMap((pid) => {
    try {
      const stat = /^\d+$/.test(pid) ? fs.readFileSync(`/proc/${pid}/stat`, 'latin1') : '';
      const [, parent, , session] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      return stat ? [{ pid: Number(pid), parent: Number(parent), session: Number(session) }] : [];
    } catch {
      return []; // It ended meanwhile.
    }
  });
}

/** A process that leads its own session, and all that it started, also those that left its group. */
export class ProcessTree {
  readonly #members: Set<number>;

  constructor(private readonly leader: number) {
    this.#members = new Set([leader]);
  }

  signal(signal: 'SIGTERM' | 'SIGKILL') {
    if (process.platform === 'win32') {
      spawnSync('taskkill', ['/pid', String(this.leader), '/t', '/f'], { windowsHide: true });
      return;
    }
    // Members are remembered, because a child whose parent has died no longer shows whose it was.
    const all = listProcesses();
    for (const member of this.#members) {
      for (const { pid, parent, session } of all)
        if (parent === member || session === member) this.#members.add(pid);
    }
    for (const target of [-this.leader, ...this.#members]) {
      try {
        process.kill(target, signal);
      } catch {
        // It has already ended.
      }
    }
  }
}

// Each line lists the sessions still at work. The pipe closes when this process ends, even by kill -9.
const WATCHDOG = `while read -r line; do leaders=$line; done
for leader in $leaders; do kill -s KILL -- "-$leader"; pkill -KILL -s "$leader"; done`;

const leaders = new Set<number>();
let watchdog: Socket | undefined;

function startWatchdog() {
  const child = spawn('/bin/sh', ['-c', WATCHDOG], {
    cwd: '/',
    env: { PATH: process.env.PATH },
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const forget = () => (watchdog = undefined);
  child.on('error', forget).on('exit', forget).unref();
  return (child.stdin as Socket).on('error', forget).unref();
}

/** Makes sure that a process and its session end when this one does. Returns a function that cancels that. */
export function tieToThisProcess(leader: number): () => void {
  if (process.platform === 'win32') return () => undefined;
  const report = () => void (watchdog ??= startWatchdog()).write(`${[...leaders].join(' ')}\n`);
  leaders.add(leader);
  report();
  return () => {
    leaders.delete(leader);
    report();
  };
}
