import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

const SHELL = /^-?(sh|bash|dash|zsh|ksh|fish|busybox|hook)$/;
// Linux reports times in these on every architecture.
const TICKS_PER_SECOND = 100;
const CLOCK_SLACK_MS = 30_000;

/** Undefined when there is no such process. `started` is in epoch milliseconds. */
function inspect(pid: number): { name: string; parent: number; started: number } | undefined {
  if (!fs.existsSync('/proc/self/stat')) {
    const { stdout } = spawnSync('ps', ['-o', 'ppid=,lstart=,comm=', '-p', String(pid)], {
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: 'C' },
    });
    const [, parent, started = '', name = ''] =
      /^\s*(\d+)\s+(.{24})\s+(?:.*\/)?(.*)/.exec(stdout ?? '') ?? [];
    return parent ? { name, parent: Number(parent), started: Date.parse(started) } : undefined;
  }
  try {
    const [, name = '', rest = ''] =
      /^\d+ \((.*)\) (.*)/s.exec(fs.readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
    const fields = rest.split(' ');
    const age = parseFloat(fs.readFileSync('/proc/uptime', 'utf8')) - Number(fields[19]) / TICKS_PER_SECOND;
    return fields[0] === 'Z'
      ? undefined
      : { name, parent: Number(fields[1]), started: Date.now() - age * 1000 };
  } catch {
    return undefined;
  }
}

/** The program that ran this hook, through however many shells. Undefined where processes cannot be seen. */
export function callingProcess() {
  for (let pid = process.ppid; pid > 1;) {
    const found = inspect(pid);
    if (!found || !SHELL.test(found.name)) return found && pid;
    pid = found.parent;
  }
  return undefined;
}

/** The state of the process that had this id at `seenAt`. `reused` means that a later process has the id now. */
export function processStateOf(pid: number, seenAt: number): 'alive' | 'dead' | 'reused' {
  const found = inspect(pid);
  return !found ? 'dead' : found.started > seenAt + CLOCK_SLACK_MS ? 'reused' : 'alive';
}

/** The process itself, its parent, and so on up. */
export function ancestorsOf(pid: number): number[] {
  const found = pid > 1 && inspect(pid);
  return found ? [pid, ...ancestorsOf(found.parent)] : [];
}
