// Each fault runs a command and does its harm. It returns the command, ended, once the cause of harm is gone.
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { requireProgram } from '../support/programs.js';
import { PROGRAM, writeFile } from '../support/world.js';

/** Calls `strike` at a random moment within the time that such work took when it was last undisturbed. */
export async function perform(stage, job, { env = {}, wrapper = [], strike = undefined } = {}) {
  const [program, ...args] = [...wrapper, process.execPath, PROGRAM, ...job.args, '--json'];
  const running = stage.spawn(program, args, { cwd: job.cwd, env: { DAYBOOK_LEDGER: stage.ledger, ...env } });
  const closed = once(running.child, 'close');
  if (strike) {
    await Promise.race([closed, sleep((0.2 + 0.8 * stage.dice.next()) * job.duration)]);
    await strike(running);
  }
  await closed;
  return running;
}

// The world is copied to a file system with little room, in a namespace of its own, and back afterwards.
const ON_A_SMALL_DISK = `world=$1 room=$2 copy=$1.copy; shift 2
cp -a "$world" "$copy"
unshare ${process.getuid() === 0 ? '-m' : '-rm'} sh -ec '
  world=$0 room=$1 copy=$2; shift 2
  mount -t tmpfs small "$world"; cp -a "$copy/." "$world"; cd "$PWD"
  mount -o remount,size=$(($(df -k --output=used "$world" | tail -1) + room))k "$world"
  "$@" && status=0 || status=$?
  rm -rf "$copy"; cp -a "$world" "$copy"; exit $status' "$world" "$room" "$copy" "$@"
status=$?
find "$world" -mindepth 1 -delete; cp -a "$copy/." "$world"; rm -rf "$copy"; exit $status`;

function fullDisk(stage, job, context) {
  requireProgram(context, 'unshare', 'use Linux, with util-linux');
  const roomKb = 4 * Math.floor(2 ** (stage.dice.next() * 8) - 1);
  return perform(stage, job, { wrapper: ['sh', '-c', ON_A_SMALL_DISK, '-', stage.dir, String(roomKb)] });
}

async function withRemoteHook(stage, job, name, script) {
  const hook = writeFile(join(stage.remote, 'hooks', name), `#!/bin/sh\n${script}\n`);
  fs.chmodSync(hook, 0o755);
  const ended = await perform(stage, job, { env: { DAYBOOK_REMOTE_TIMEOUT: '2' } });
  fs.rmSync(hook);
  await sleep(200);
  return ended;
}

const UNTIL_REMOVED = 'while [ -e "$0" ]; do sleep 0.05; done';

async function remoteVanishes(stage, job) {
  const away = `${stage.remote}.away`;
  const ended = await perform(stage, job, { strike: () => fs.renameSync(stage.remote, away) });
  fs.renameSync(away, stage.remote);
  return ended;
}

function damage(file, { below, pick }) {
  const bytes = fs.readFileSync(file);
  const garbage = (length) => Buffer.from(Array.from({ length }, () => below(256)));
  pick([
    () => fs.rmSync(file),
    () => fs.truncateSync(file, below(bytes.length)),
    () => fs.writeFileSync(file, garbage(5000)),
    () => {
      garbage(4096).copy(bytes, 4096 * below(bytes.length / 4096));
      fs.writeFileSync(file, bytes);
    },
  ])();
}

function damagedCaches(stage, job) {
  const folder = join(stage.ledger, '.git/daybook/index');
  stage.daybook(['reindex']);
  for (const query of [['stats'], ['runs', 'list'], ['table', 'query', 'marks']]) stage.daybook(query);
  const caches = fs.readdirSync(folder).filter((name) => name.endsWith('.db'));
  expect(caches.length).toBeGreaterThan(1);
  for (const name of caches) damage(join(folder, name), stage.dice);
  return perform(stage, job);
}

async function damagedGitIndex(stage, job) {
  damage(join(stage.ledger, '.git/index'), stage.dice);
  const ended = await perform(stage, job);
  if (ended.child.exitCode) expect(ended.stdout, ended.stdout).toContain('daybook doctor --fix');
  stage.daybook(['doctor', '--fix']);
  return ended;
}

function clockJumps(stage, job, context) {
  const folders = fs.readdirSync('/usr/lib').map((name) => join('/usr/lib', name, 'faketime'));
  const offset = writeFile(stage.path('clock'), '+0');
  const env = {
    LD_PRELOAD: requireProgram(context, 'libfaketimeMT.so.1', 'apt-get install libfaketime', folders),
    ...{
      FAKETIME_TIMESTAMP_FILE: offset,
      FAKETIME_NO_CACHE: '1',
      DONT_FAKE_MONOTONIC: '1',
      NO_FAKE_STAT: '1',
    },
  };
  const jump = stage.dice.pick(['+', '-']) + stage.dice.pick(['90', '2h', '40d', '3y']);
  const strike = () => fs.renameSync(writeFile(`${offset}.next`, jump), offset);
  return perform(stage, job, { env, strike });
}

export const FAULTS = {
  'kill -9 with its children': (stage, job) =>
    perform(stage, job, { strike: ({ killGroup }) => killGroup() }),
  'kill -9 that orphans its children': (stage, job) =>
    perform(stage, job, { strike: ({ child }) => child.kill('SIGKILL') }),
  'a full disk': fullDisk,
  'damaged caches': damagedCaches,
  'a damaged git index': damagedGitIndex,
  'a clock that jumps': clockJumps,
};

export const REMOTE_FAULTS = {
  'a remote that rejects': (stage, job) => withRemoteHook(stage, job, 'pre-receive', 'echo Not now; exit 1'),
  'a remote that hangs': (stage, job) =>
    withRemoteHook(stage, job, stage.dice.pick(['pre-receive', 'post-receive']), UNTIL_REMOVED),
  'a remote that vanishes': remoteVanishes,
};
