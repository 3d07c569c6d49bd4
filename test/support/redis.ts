import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './postgres.js';
import { requireProgram, throwing } from './programs.js';

/** A real Redis that keeps nothing and ends with the scratch home, whose ledger it is set for. `restart` is `kill -9` and a new start. */
export async function withRedis(scratch, { context = throwing, settings = '' } = {}) {
  const [program, port] = [
    requireProgram(context, 'redis-server', 'apt-get install redis-server'),
    await freePort(),
  ];
  let server;
  async function restart() {
    await server?.killGroup();
    server = scratch.spawn(program, ['--bind', '127.0.0.1', '--port', String(port), '--save', '']);
    while (!server.stdout.includes('Ready to accept')) await sleep(20);
  }
  await restart();
  scratch.commit({
    'daybook.yaml': `format: 1\nengine: {redis: "redis://127.0.0.1:${port}", ${settings}}\n`,
  });
  return { port, restart };
}
