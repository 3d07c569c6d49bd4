// Runs inside the network namespace: starts the model, runs one program beside it, and exits as that did.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { networkInterfaces } from 'node:os';
import { startModel } from './model.mjs';

if (Object.keys(networkInterfaces()).some((name) => name !== 'lo'))
  throw new Error('Agent programs run only where loopback is the sole network.');

const [job, program, ...args] = process.argv.slice(2);
await startModel(JSON.parse(fs.readFileSync(job, 'utf8')));
const child = spawn(program, args, { stdio: 'inherit' }).on('exit', (code) => process.exit(code ?? 124));
// The time limit is the caller's, who reports it as such. Its signal must not leave the program behind.
process.on('SIGTERM', () => child.kill());
