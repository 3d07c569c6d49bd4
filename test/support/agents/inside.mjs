// Runs inside the network namespace: starts the model, runs one program beside it, and exits as that did.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { networkInterfaces } from 'node:os';
import { startModel } from './model.mjs';

if (Object.keys(networkInterfaces()).some((name) => name !== 'lo'))
  throw new Error('Agent programs run only where loopback is the sole network.');

const [job, program, ...args] = process.argv.slice(2);
await startModel(JSON.parse(fs.readFileSync(job, 'utf8')));
spawn(program, args, { stdio: 'inherit', timeout: 40_000 }).on('exit', (code) => process.exit(code ?? 124));
