import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { requireProgram, throwing } from './programs.js';

const DEBIAN_ROOT = '/usr/lib/postgresql';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function serverUser() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/**
 * Starts a real, empty PostgreSQL on loopback, and gives `{ url, port, stop }`. `context` is the test's, which
 * is skipped without PostgreSQL. A benchmark passes `durable`, so that commits reach the disk.
 */
export async function startPostgres({ context = throwing, durable = false } = {}) {
  const versions = fs.existsSync(DEBIAN_ROOT) ? fs.readdirSync(DEBIAN_ROOT) : [];
  const folders = versions.map((version) => join(DEBIAN_ROOT, version, 'bin'));
  const bin = dirname(
    fs.realpathSync(requireProgram(context, 'initdb', 'apt-get install postgresql', folders)),
  );
  const [data, user, port] = [fs.mkdtempSync(join(tmpdir(), 'postgres-')), serverUser(), await freePort()];
  if (user.uid) fs.chownSync(data, user.uid, user.gid);
  const options = { ...user, cwd: data, env: { PATH: process.env.PATH, HOME: data, LC_ALL: 'C' } };
  const cluster = ['-D', data, '-U', 'daybook', '-A', 'trust', '-E', 'UTF8', '--no-sync'];
  execFileSync(join(bin, 'initdb'), cluster, options);

  const flags = ['-D', data, '-h', '127.0.0.1', '-p', String(port), '-k', '', ...(durable ? [] : ['-F'])];
  const server = spawn(join(bin, 'postgres'), flags, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = once(server, 'exit');
  let log = '';
  await new Promise((resolve, reject) => {
    server.stderr.on('data', (text) => (log += text).includes('ready to accept connections') && resolve());
    ended.then(() => reject(new Error(`PostgreSQL did not start:\n${log}`)), reject);
  });
  server.stderr.removeAllListeners('data').resume();

  async function stop() {
    server.kill('SIGQUIT');
    await ended;
    fs.rmSync(data, { recursive: true, force: true });
  }
  return { url: `postgres://daybook@127.0.0.1:${port}/postgres`, port, stop };
}
